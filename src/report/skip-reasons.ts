import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Skip, Snippet } from '../plan/model.js';

/** Names each request that is not sent although the rest of its block is. */
export function omissionWarnings({ omitted }: Snippet): Diagnostic[] {
  return omitted
    .filter(({ skip }) => skip.kind !== 'catch-param')
    .map(({ span, skip }) => diagnostic('untested-request', span, `This request is not sent: ${skipReason(skip)}`));
}

/** Says why a snippet is not sent. */
export function skipReason({ kind, text = '' }: Skip): string {
  switch (kind) {
    case 'annotation':
      return text;
    case 'not-console':
      return 'marked NOTCONSOLE';
    case 'excluded':
      return `left out by ${text}`;
    case 'catch-param':
      return 'marked catch:param, so it is never sent';
    case 'shell-session':
      return 'a shell session, not a request';
    case 'kibana':
      return 'a request to Kibana';
    case 'fragment':
      return 'a fragment: it starts with no source command';
    case 'query-synopsis':
      return 'a syntax summary, not a query';
    case 'syntax-summary':
      return 'a synopsis: the page calls it the syntax';
    case 'no-body':
      return 'a synopsis: it shows no lines for an API that needs them';
    case 'placeholder':
      return `a synopsis: ${text} is a placeholder`;
    case 'curl-option':
      return `the curl option ${text} is not supported`;
    case 'shell-expansion':
      return `only a shell knows the value of ${text}`;
    case 'shell-construct':
      return `only a shell can run curl inside ${text}`;
    case 'other-shell':
      return 'written for PowerShell or cmd, which quote in their own ways';
    case 'own-script':
      return `${text} may be a script that adds options`;
    case 'curl-glob':
      return `curl makes several URLs of ${text}`;
    case 'data-file':
      return `its data comes from ${text}, which is no file of the project`;
  }
}
