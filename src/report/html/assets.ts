export const STYLE = `
:root { color-scheme: light dark; --ink: #1c2128; --soft: #59636e; --paper: #fff; --panel: #f5f7f9; --rule: #d5dbe1;
  --passed: #1a7f37; --failed: #c9222e; --skipped: #6a737d; --blocked: #9a6700; --wrong: #ffe3e1; --right: #d6f5dd; }
@media (prefers-color-scheme: dark) { :root { --ink: #e4eaf0; --soft: #9aa5b1; --paper: #0f1318; --panel: #181e26; --rule: #323a45;
  --passed: #4cc264; --failed: #ff7b72; --skipped: #8b949e; --blocked: #dba52f; --wrong: #5a1f22; --right: #17432a; } }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; padding: 2rem 1.25rem; max-width: 72rem; font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); }
h1 { font-size: 1.5rem; margin: 0 0 1rem; } h2 { font-size: 1.1rem; margin: 2rem 0 .6rem; }
h3 { font-size: .75rem; margin: .9rem 0 .3rem; color: var(--soft); text-transform: uppercase; letter-spacing: .05em; }
pre, code, .diff td { font: 13px/1.5 ui-monospace, monospace; }
pre { margin: 0; padding: .6rem .8rem; overflow: auto; max-height: 22rem; background: var(--panel); border-radius: 6px; }
.passed { --status: var(--passed); } .failed, .error { --status: var(--failed); } .skipped { --status: var(--skipped); } .blocked, .warning { --status: var(--blocked); }
.totals { display: grid; grid-template-columns: repeat(auto-fit, minmax(7rem, 1fr)); gap: .75rem; }
.totals div { padding: .6rem 1rem; background: var(--panel); border-radius: 6px; } .totals b { display: block; font-size: 1.7rem; color: var(--status); }
.soft { color: var(--soft); } ul.soft { padding: 0; list-style: none; }
table { width: 100%; border-collapse: collapse; } th, td { padding: .3rem .6rem; text-align: left; border-bottom: 1px solid var(--rule); }
th { font-size: .8rem; color: var(--soft); } .folders { overflow: auto; max-height: 24rem; } .folders :is(td, th):nth-child(n + 3) { text-align: right; }
.bar { display: flex; height: .55rem; min-width: 8rem; overflow: hidden; border-radius: 3px; } .bar i { background: var(--status); }
.filter { display: flex; gap: .5rem; margin-bottom: .75rem; } .filter input { flex: 1; min-width: 0; }
input, select { padding: .45rem .6rem; font: inherit; color: inherit; background: var(--panel); border: 1px solid var(--rule); border-radius: 6px; }
.entry { margin: .4rem 0; padding: .4rem .8rem; border: 1px solid var(--rule); border-left: 4px solid var(--status); border-radius: 6px; overflow-wrap: anywhere; }
summary { cursor: pointer; } .status { display: inline-block; min-width: 4.2rem; font-weight: 600; color: var(--status); }
.finding { margin: .8rem 0; } .finding p { margin: .3rem 0; white-space: pre-wrap; }
mark, del { color: inherit; background: var(--wrong); text-decoration: none; } ins { background: var(--right); text-decoration: none; }
.diff { table-layout: fixed; margin-top: .3rem; } .diff td { white-space: pre-wrap; vertical-align: top; }
`;

export const SCRIPT = `
const [text, choice, none] = ['text', 'status', 'none'].map((id) => document.getElementById(id));
const entries = [...document.querySelectorAll('.entry')].map((node) => ({ node, words: node.textContent.toLowerCase() }));
function filter() {
  const wanted = text.value.toLowerCase();
  for (const { node, words } of entries) node.hidden = !words.includes(wanted) || !(choice.value === 'all' || node.matches(choice.value));
  none.hidden = entries.some(({ node }) => !node.hidden);
}
text.oninput = choice.onchange = filter;
filter();
`;
