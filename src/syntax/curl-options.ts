/** The options of curl that we know, and what each does to a request. */
import type { Excerpt } from '../source/excerpt.js';

/** An argument as the shell hands it over. */
export interface Word {
  value: Excerpt;
  /** The expansions whose values the page does not give, such as `$TOKEN`. They stand in `value` as written. */
  unknown: string[];
}

/** Options that act are named as curl names them. */
type Meaning =
  | 'url'
  | 'request'
  | 'header'
  | 'data'
  | 'data-binary'
  | 'data-raw'
  | 'data-urlencode'
  | 'json'
  | 'upload-file'
  | 'get'
  | 'head'
  | 'globoff'
  /** It changes what curl prints, and not what it sends. */
  | 'prints-other'
  /** It concerns credentials, the connection or the terminal. */
  | 'ignored';

export interface Option {
  /** An `incomplete` option lacks its value. An argument that is no option is a `url`. */
  name: Meaning | 'unknown' | 'incomplete';
  spelled: string;
  /** Its value, or the option itself if it takes none. */
  word: Word;
}

const WITH_VALUE = byOption({
  url: '--url',
  request: '-X --request',
  header: '-H --header',
  data: '-d --data --data-ascii',
  'data-binary': '--data-binary',
  'data-raw': '--data-raw',
  'data-urlencode': '--data-urlencode',
  json: '--json',
  'upload-file': '-T --upload-file',
  'prints-other': '-o --output -w --write-out',
  ignored: `-u --user --oauth2-bearer --aws-sigv4 --netrc-file -b --cookie -c --cookie-jar -A --user-agent -e --referer
    --cacert --capath -E --cert --cert-type --key --key-type --pass --ciphers -x --proxy -U --proxy-user --noproxy
    --resolve --connect-to -m --max-time --connect-timeout --retry --retry-delay --retry-max-time --limit-rate
    --max-redirs -D --dump-header`,
});

const WITHOUT_VALUE = byOption({
  get: '-G --get',
  head: '-I --head',
  globoff: '-g --globoff',
  'prints-other': '-v --verbose -O --remote-name',
  ignored: `-s --silent -S --show-error -i --include --show-headers -f --fail --fail-with-body -k --insecure -L --location
    --location-trusted -# --progress-bar --no-progress-meter -N --no-buffer --compressed -4 --ipv4 -6 --ipv6 -q --disable
    -0 --http1.0 --http1.1 --http2 --tlsv1 --tlsv1.2 --tlsv1.3 --ssl-no-revoke -n --netrc --basic --digest --anyauth
    --negotiate --ntlm --retry-connrefused --retry-all-errors --no-keepalive --path-as-is`,
});

function byOption(spellings: Partial<Record<Meaning, string>>): Map<string, Meaning> {
  const entries = Object.entries(spellings) as [Meaning, string][];
  return new Map(entries.flatMap(([meaning, list]) => list.split(/\s+/).map((option) => [option, meaning] as const)));
}

/** Reads arguments as curl does: short options can be joined, as in `-sXPUT`, and long ones cannot. */
export function optionsIn(args: readonly Word[]): Option[] {
  const options: Option[] = [];
  const rest = args.values();

  /** Gives whether the option used up the rest of its argument. */
  const read = (spelled: string, word: Word, attached?: Word): boolean => {
    const name = WITH_VALUE.get(spelled);
    if (!name) {
      options.push({ name: WITHOUT_VALUE.get(spelled) ?? 'unknown', spelled, word });
      return !WITHOUT_VALUE.has(spelled);
    }
    const value = attached ?? rest.next().value;
    options.push(value ? { name, spelled, word: value } : { name: 'incomplete', spelled, word });
    return true;
  };

  for (const word of rest) {
    const { text } = word.value;
    if (text.startsWith('--')) read(text, word);
    else if (!/^-./s.test(text)) options.push({ name: 'url', spelled: text, word });
    else {
      for (let next = 2; next <= text.length; next++) {
        const attached = next < text.length ? { ...word, value: word.value.slice(next) } : undefined;
        if (read(`-${text.charAt(next - 1)}`, word, attached)) break;
      }
    }
  }
  return options;
}
