import type { Skip } from '../plan/model.js';

/** Says why a snippet is not sent. */
export function skipReason({ kind, text = '' }: Skip): string {
  switch (kind) {
    case 'annotation':
      return text;
    case 'not-console':
      return 'marked NOTCONSOLE';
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
    case 'placeholder':
      return `a synopsis: ${text} is a placeholder`;
    case 'curl-option':
      return `the curl option ${text} is not supported`;
    case 'shell-expansion':
      return `only a shell knows the value of ${text}`;
    case 'shell-construct':
      return `only a shell can run curl inside ${text}`;
    case 'data-file':
      return `its data comes from ${text}, which is no file of the project`;
  }
}
