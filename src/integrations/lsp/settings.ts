// What the editor allows. A folder's config comes with the folder, so by itself it may run no code and name no cluster.
import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { OFFICIAL } from '../../config/choices.js';
import { Configuration, type Settings } from '../../config/settings.js';
import { targetOf, type OwnTarget, type Target } from '../../config/target.js';
import { openProject, type Project, type Scope } from '../../plan/project.js';

export interface EditorSettings {
  runOnSave: boolean;
  /** Pages may run on the cluster that `url` or `cloudId` names. */
  allowCluster: boolean;
  /** The config may be a module, and may choose the files and options that a server starts with. */
  allowCode: boolean;
}

export const DEFAULT_SETTINGS: EditorSettings = { runOnSave: true, allowCluster: false, allowCode: false };

export interface AllowedProject {
  project: Project;
  /** Says what was left out of the config, and how to allow it. */
  notices: string[];
}

/** Lays what an editor sent over earlier settings. Editors send them bare, or under the key `doctest`. */
export function withSettings(earlier: EditorSettings, sent: unknown): EditorSettings {
  const given = propertyOf(sent, 'doctest') ?? sent;
  const settings = { ...earlier };
  for (const key of Object.keys(settings) as (keyof EditorSettings)[]) {
    const value = propertyOf(given, key);
    if (typeof value === 'boolean') settings[key] = value;
  }
  return settings;
}

function propertyOf(value: unknown, key: string): unknown {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>)[key] : undefined;
}

/** Opens one page as a project, without the parts of its config that the editor's settings do not allow. */
export async function openAllowedProject(
  path: string,
  { cwd, env }: Pick<Scope, 'cwd' | 'env'>,
  { allowCluster, allowCode }: EditorSettings,
): Promise<AllowedProject> {
  const scope: Scope = { paths: [path], cwd, env, flags: {}, isTrusted: allowCode };
  const notices = new Set<string>();
  let project = await projectOf(path, scope);
  if (!allowCluster && project.pages.some(({ settings }) => settings.target.kind === 'url')) {
    notices.add('Pages run on a server of our own, not on the configured cluster. To use it, set "allowCluster".');
    // A flag that names an engine wins over any cluster in the config or the environment.
    project = await projectOf(path, { ...scope, flags: { engine: 'auto' } });
  }
  if (allowCode) return { project, notices: [...notices] };

  const pages = project.pages.map((page) => {
    const { target, targets } = page.settings;
    for (const notice of codeNotices(page.settings)) notices.add(notice);
    return { ...page, settings: { ...page.settings, target: plainTarget(target), targets: targets.map(plainTarget) } };
  });
  return { project: { ...project, pages }, notices: [...notices] };
}

/** An editor may have a page open that is not on disk yet. */
async function projectOf(path: string, scope: Scope): Promise<Project> {
  if (existsSync(path)) return openProject(scope);
  const configuration = new Configuration(scope.cwd, scope.env, scope.flags, undefined, scope.isTrusted);
  const folder = dirname(path);
  const pages = [{ path, isNamed: true, settings: await configuration.forPage(path) }];
  return { scope, config: await configuration.forRun(folder), folder, pages };
}

function codeNotices({ configPath, target }: Settings): string[] {
  if (configPath?.endsWith('js'))
    return [`${basename(configPath)} is code, and was not loaded. To load it, set "allowCode".`];
  const keys = target.kind === 'own' ? keysThatRunCode(target) : [];
  if (keys.length === 0) return [];
  return [
    `The server starts without the config's ${keys.join(', ')}, which can run code. To use them, set "allowCode".`,
  ];
}

function keysThatRunCode({ image, distribution = OFFICIAL, javaOptions, configDir, settings }: OwnTarget): string[] {
  const isGiven = {
    image: image !== undefined,
    distribution: distribution !== OFFICIAL,
    javaOptions: javaOptions.length > 0,
    configDir: configDir !== undefined,
    settings: Object.keys(settings).length > 0,
  };
  return Object.entries(isGiven).flatMap(([key, given]) => (given ? [`"${key}"`] : []));
}

/** Keeps only the keys that are known to be harmless. */
function plainTarget(target: Target): Target {
  if (target.kind === 'url') return target;
  const { version, security, inference, engine, image, distribution } = target;
  const isOfficial = distribution === OFFICIAL;
  const hasOwnFiles = image !== undefined || (distribution !== undefined && !isOfficial);
  return targetOf({
    server: version,
    security,
    inference,
    engine: hasOwnFiles ? 'auto' : engine,
    distribution: isOfficial ? OFFICIAL : undefined,
  });
}
