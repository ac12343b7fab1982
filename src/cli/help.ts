import { readFileSync } from 'node:fs';

export function ownPackage(): { name: string; version: string } {
  return JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
    name: string;
    version: string;
  };
}

export const HELP = `Runs the console and esql snippets of your docs on a real Elasticsearch.

  doctest [path[:line]...]          run pages, folders or one snippet
  doctest lint|list [path...]       check without a server; show what would run
  doctest server start|stop|status  keep a server warm for later runs
  doctest init | merge REPORT... | clean --url URL

Server    --server VERSION  --engine auto|docker|jvm  --image NAME
          --distribution PATH  --workers N  --timeout 60s  --idle-timeout 30m
Cluster   --url URL  --cloud-id ID  --allow-existing  --username NAME
          --password TEXT  --api-key KEY  --ca-cert FILE  --insecure
Choose    --changed[=REF]  --shard I/N  --shuffle[=SEED]  --try-skipped
          --watch  --bail  --no-cache  --config FILE  --setups DIR
Judge     --strict  --cross-check off|standard|full  --update
          --baseline FILE  --update-baseline
Report    --reporter terminal|json|junit|github|sarif|html[=FILE]  --verbose

Examples  doctest docs/ --watch
          doctest docs/search.md:42 --update
          doctest docs/ --shard 1/4 --reporter json=shard-1.json

Exit code 0 all well, 1 the docs are wrong, 2 usage or refusal, 3 no server
`;
