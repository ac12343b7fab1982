import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';

function processes() {
  const rows = execFileSync('ps', ['-Aww', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' }).trim().split('\n');
  const parsed = rows.map((row) => /(\d+) +(\d+) +(\S+) +(.*)/.exec(row)).filter((match) => !match[3].startsWith('Z'));
  return parsed.map(([, pid, parent, , args]) => ({ pid: Number(pid), parent: Number(parent), args }));
}

/** The processes below one, and the folders of its servers. `left` gives those that are still there. */
export function traceOf(pid) {
  const all = processes();
  const below = (one) => all.filter(({ parent }) => parent === one).flatMap((child) => [child, ...below(child.pid)]);
  const own = below(pid);
  const folders = [...new Set(own.flatMap(({ args }) => args.match(/\/[\w/.-]*doctest-node-\w+/g) ?? []))];
  const left = () => [
    ...processes()
      .filter((one) => own.some(({ pid: id }) => id === one.pid))
      .map(({ args }) => args),
    ...folders.filter((folder) => existsSync(folder)),
  ];
  return { folders, left };
}
