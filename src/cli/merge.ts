import { withAbsolutePaths } from '../config/file.js';
import { mergeReports } from '../report/merge.js';
import type { Arguments } from './arguments.js';
import { outputsOf, writeReports } from './output.js';
import type { Terminal } from './terminal.js';

export async function merge(args: Arguments, terminal: Terminal): Promise<number> {
  const outputs = await outputsOf(withAbsolutePaths(args.flags, terminal.cwd), terminal);
  return writeReports(await mergeReports(args.operands, terminal.cwd), outputs, [], args, terminal);
}
