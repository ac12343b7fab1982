import { dirname, join, relative, sep } from 'node:path';
import type { Source } from '../../source/source.js';
import { parseSiteYaml, stringAt, stringsOf, valueAt } from '../site-yaml.js';

export const ANTORA_NAMES = ['antora.yml'];

/** The component of an Antora site that a page belongs to. */
export interface Component {
  /** The path of its `antora.yml`. */
  path: string;
  name?: string;
  attributes: Record<string, string>;
}

/** `version@component:module:family$path`, of which only the family and the path are required. */
const RESOURCE_ID = /^(?:[^@:$]+@)?(?:(?:([^:$]+):)?([^:$]*):)?(example|partial|page|attachment)\$(.+)$/;

export function componentOf(descriptor: Source): Component {
  const { value } = parseSiteYaml(descriptor.text);
  const attributes = Object.entries(stringsOf(valueAt(value, 'asciidoc', 'attributes')))
    .filter(([, text]) => text !== '~' && text !== 'false')
    // A closing @ only says that a page may set the attribute too.
    .map(([name, text]) => [name, text.replace(/@$/, '')] as const);
  return {
    path: descriptor.path,
    name: stringAt(value, 'name'),
    attributes: { examplesdir: 'example$', partialsdir: 'partial$', ...Object.fromEntries(attributes) },
  };
}

/** The file that a resource id in the file `from` names. Any other target has none. Throws if it cannot be found. */
export function resourcePath(target: string, from: string, component: Component | undefined): string | undefined {
  const [, componentName, moduleName, family, path = ''] = RESOURCE_ID.exec(target) ?? [];
  if (family === undefined) return undefined;
  if (!component) throw new Error('it is an Antora resource, but there is no antora.yml above this page');
  if (componentName !== undefined && componentName !== component.name) {
    throw new Error(`it is in the Antora component "${componentName}", and only this page's own is known`);
  }
  const modules = join(dirname(component.path), 'modules');
  const [ownModule = '', , ...topic] = relative(modules, dirname(from)).split(sep);
  const folder = join(modules, moduleName === '' ? 'ROOT' : (moduleName ?? ownModule), `${family}s`);
  return path.startsWith('./') ? join(folder, ...topic, path) : join(folder, path);
}
