export const STYLE = `
:root {
  color-scheme: light dark;
  --ink: #1c2128; --soft: #57606a; --paper: #fff; --panel: #f5f7f9; --rule: #d5dbe1; --focus: #0a5fd0;
  --passed: #1a7f37; --failed: #c9222e; --skipped: #666e78; --blocked: #8f5f00; --run: #6aa9e9;
  --wrong: #ffeeec; --wrong-mark: #ffc0ba; --right: #e8faec; --right-mark: #a9e9b8;
}
@media (prefers-color-scheme: dark) {
  :root {
    --ink: #e4eaf0; --soft: #9aa5b1; --paper: #0f1318; --panel: #181e26; --rule: #323a45; --focus: #6cb2ff;
    --passed: #4cc264; --failed: #ff7b72; --skipped: #939ca6; --blocked: #dba52f; --run: #3f7fc4;
    --wrong: #33191c; --wrong-mark: #7a2a2e; --right: #12291c; --right-mark: #1d5f37;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
:focus-visible { outline: 2px solid var(--focus); outline-offset: 2px; }
html { scroll-padding-block: 5rem 8rem; }
body { margin: 0; font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); }
main { margin: 0 auto; padding: 1.5rem 1.25rem 4rem; max-width: 76rem; }
h1 { margin: 0 0 1rem; font-size: 1.5rem; }
h2 { margin: 1.5rem 0 .5rem; font-size: 1.1rem; }
h3 { display: inline; font-size: 1rem; }
h4 { margin: .7rem 0 .2rem; font-size: .8rem; color: var(--soft); }
pre, code, kbd, .diff td { font: 13px/1.5 ui-monospace, monospace; }
pre { margin: 0; padding: .4rem .8rem; white-space: pre-wrap; background: var(--panel); border-radius: 6px; }
pre.request { max-height: 22rem; overflow: auto; }
pre.command { max-height: 6rem; overflow: auto; user-select: all; }
kbd { padding: 0 .35rem; border: 1px solid var(--rule); border-radius: 4px; }
table { width: 100%; border-collapse: collapse; }
th { font-size: .8rem; text-align: left; color: var(--soft); }
summary { cursor: pointer; }
p { margin: .3rem 0; }
p:empty { margin: 0; }

.passed, .compared { --status: var(--passed); }
.failed { --status: var(--failed); }
.skipped { --status: var(--skipped); }
.blocked, .warning, .syntax { --status: var(--blocked); }
.run { --status: var(--run); }
.untested { --status: var(--rule); }
.soft, .summary .other, .hint { color: var(--soft); }
.amount { padding: 0 .5rem; font-size: .85rem; font-weight: 400; background: var(--panel); border-radius: 1rem; }

.totals { display: grid; grid-template-columns: repeat(auto-fit, minmax(11rem, 1fr)); gap: .75rem; }
.totals div { padding: .4rem 1rem; background: var(--panel); border-radius: 6px; }
.totals b { margin-right: .5rem; font-size: 1.7rem; color: var(--status); }
.summary { padding: 0; list-style: none; overflow-wrap: anywhere; }
.summary .faults { font-weight: 600; }

.folders { max-height: 18rem; overflow: auto; }
.folders :is(td, th) { padding: .25rem .6rem; white-space: nowrap; border-bottom: 1px solid var(--rule); }
.folders :is(td, th):nth-child(n + 3) { text-align: right; }
.folders td:first-child { min-width: 10rem; white-space: normal; overflow-wrap: anywhere; }
.folders thead { position: sticky; top: 0; background: var(--paper); }
.folders tfoot { position: sticky; bottom: 0; font-weight: 600; background: var(--paper); }
.bar { display: flex; height: .55rem; min-width: 10rem; overflow: hidden; border-radius: 3px; }
.bar i, .key { background: var(--status); }
.key { display: inline-block; width: .6rem; height: .6rem; margin-right: .35rem; border-radius: 2px; }

.filter { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; gap: .5rem; align-items: center; }
.filter { margin-top: 1rem; padding: .5rem 0; background: var(--paper); }
.filter input { flex: 1; min-width: 10rem; }
input, select { padding: .4rem .6rem; font: inherit; color: inherit; background: var(--panel); }
input, select, .entry { border: 1px solid var(--rule); border-radius: 6px; }

.cause { margin: .3rem 0; overflow-wrap: anywhere; }
.entry { margin: .4rem 0 .4rem 1rem; padding: .3rem .8rem; border-left: 4px solid var(--status); }
.entry:not([open]) { content-visibility: auto; contain-intrinsic-size: auto 1.5rem; }
.entry[open] { padding-bottom: .8rem; }
.status { display: inline-block; min-width: 4.2rem; font-weight: 600; color: var(--status); }
.finding { margin: .6rem 0; }
.finding p { white-space: pre-wrap; }

.diff { table-layout: fixed; margin: .3rem 0; border: 1px solid var(--rule); }
.diff :is(td, th) { padding: 0 .6rem; white-space: pre-wrap; vertical-align: top; }
.diff th { padding-block: .2rem; background: var(--panel); }
.diff :is(td, th):last-child { border-left: 1px solid var(--rule); }
.diff .number { width: 4rem; text-align: right; color: var(--soft); user-select: none; }
.diff .page { background: var(--wrong); }
.diff .answer { background: var(--right); }
.diff .absent, .diff .gap { color: var(--soft); background: var(--panel); }
mark, del, ins { color: inherit; font-weight: 600; text-decoration: none; background: var(--wrong-mark); }
ins { background: var(--right-mark); }
`;

export const SCRIPT = `
const textField = document.getElementById('text');
const statusField = document.getElementById('status');
const groups = [...document.querySelectorAll('.cause')].map((node) => {
  const cause = node.querySelector('h3').textContent;
  const entries = [...node.querySelectorAll('.entry')];
  return { node, wasOpen: node.open, entries, texts: entries.map((entry) => (cause + ' ' + entry.textContent).toLowerCase()) };
});

function applyFilter() {
  const words = textField.value.toLowerCase().split(/\\s+/).filter(Boolean);
  const isFiltered = words.length > 0 || statusField.value !== '*';
  let matches = 0;
  for (const { node, wasOpen, entries, texts } of groups) {
    let shown = 0;
    entries.forEach((entry, index) => {
      entry.hidden = !entry.matches(statusField.value) || !words.every((word) => texts[index].includes(word));
      if (!entry.hidden) shown++;
    });
    node.hidden = shown === 0;
    node.open = isFiltered || wasOpen;
    node.querySelector('.amount').textContent = shown;
    matches += shown;
  }
  for (const section of document.querySelectorAll('.causes')) {
    const shown = section.querySelectorAll('.entry:not([hidden])').length;
    section.hidden = shown === 0;
    section.querySelector('.amount').textContent = shown;
  }
  const message = matches === 0 ? 'Nothing matches.' : 'Matches: ' + matches;
  document.getElementById('matches').textContent = isFiltered ? message : '';
}

/** Moves the focus to the next or the previous group or entry that can be opened. */
function moveFocus(isForward) {
  const stops = [...document.querySelectorAll('.cause:not([hidden]) > summary, .cause[open] > .entry:not([hidden]) > summary')];
  const side = isForward ? Node.DOCUMENT_POSITION_FOLLOWING : Node.DOCUMENT_POSITION_PRECEDING;
  const isOnThatSide = (stop) => document.activeElement.compareDocumentPosition(stop) & side;
  (isForward ? stops.find(isOnThatSide) : stops.findLast(isOnThatSide))?.focus();
}

document.addEventListener('keydown', (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target === textField && event.key === 'Enter') moveFocus(true);
  else if (event.target === textField || event.target === statusField) return;
  else if (event.key === '/') textField.focus();
  else if (event.key === 'j' || event.key === 'k') moveFocus(event.key === 'j');
  else return;
  event.preventDefault();
});
textField.addEventListener('input', applyFilter);
statusField.addEventListener('change', applyFilter);
applyFilter();
`;
