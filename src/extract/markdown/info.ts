/** What the text after an opening fence says, in the spelling of any doc system. */
export interface Info {
  /** In lower case. Empty when it names none. */
  language: string;
  title?: string;
  /** It is a MyST directive such as `{code-block}`, whose first lines may be options. */
  takesOptions: boolean;
  hasCallouts: boolean;
  hasVariables: boolean;
}

const CODE_DIRECTIVE = /^\{(?:code|code-block|code-cell|sourcecode)\}\s*/;
/** Directives whose content is neither code of ours nor Markdown. */
const LITERAL_DIRECTIVE = /^\{(?:applies[_-]to|mermaid|math|diagram|eval-rst|raw)\}/;
/** R Markdown and Quarto put a language where MyST puts the name of a directive. */
const LANGUAGE_IN_BRACES = /^\{(console|console-result|esql|sql|json|http|bash|sh|shell|python|r)[\s,}]/i;
const LANGUAGE_AS_ATTRIBUTE = /(?:^|[\s{])(?:lang|language)=\{?["']?([\w|+-]+)/;
/** Pandoc's and MkDocs's classes that are no language. */
const STYLE_CLASSES = ['numberlines', 'number-lines', 'sourcecode', 'copy', 'no-copy', 'annotate', 'select'];

export function parseInfo(text: string): Info {
  const info = text.replace(CODE_DIRECTIVE, '');
  return {
    language: languageNamed(languageIn(info)),
    title: attributeIn(info, 'title|caption|filename') ?? /\s\[([^\]]+)\]/.exec(info)?.[1],
    takesOptions: info !== text,
    hasCallouts: !/\bcallouts=["']?false/.test(info),
    hasVariables: /\bsubs=["']?true/.test(info),
  };
}

/** Whether a fence is a directive such as `{tip}`, or Docusaurus's wrapper, whose content is more of the page. */
export function holdsMarkdown(info: string): boolean {
  if (/^mdx-code-block\b/.test(info)) return true;
  const holdsText = [CODE_DIRECTIVE, LITERAL_DIRECTIVE, LANGUAGE_IN_BRACES].some((pattern) => pattern.test(info));
  return /^\{[\w-]+\}/.test(info) && !holdsText;
}

/** The value of an attribute such as `title="Answer"`, in a fence's info, a tag or a shortcode. */
export function attributeIn(text: string, names: string): string | undefined {
  if (!text.includes('=')) return undefined;
  const match = new RegExp(`(?<![\\w-])(?:${names})=\\{?(?:"([^"]*)"|'([^']*)'|([^\\s"'>}]+))`).exec(text);
  return match?.[1] ?? match?.[2] ?? match?.[3];
}

/** The one spelling of a language that the later stages know. */
export function languageNamed(name: string): string {
  return name
    .toLowerCase()
    .replace(/^(?:language|lang)-/, '')
    .replace('es|ql', 'esql');
}

function languageIn(info: string): string {
  const plain = /^\.?([\w|+-]+)(?![\w|+=-])/.exec(info)?.[1];
  const named = plain ?? LANGUAGE_IN_BRACES.exec(info)?.[1] ?? LANGUAGE_AS_ATTRIBUTE.exec(info)?.[1];
  if (named !== undefined) return named;
  const classes = [...info.matchAll(/[\s{:]\.([\w|+-]+)/g)].map(([, name = '']) => name);
  return classes.find((name) => !STYLE_CLASSES.includes(name.toLowerCase())) ?? '';
}
