import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { configSchema } from '../../src/config/schema.js';
import { Configuration } from '../../src/config/settings.js';
import { ROOT } from '../support/cli.js';
import { folderWith } from '../support/pages.js';

function settingsFor(files, page = 'a.md', flags = {}, env = {}) {
  const cwd = folderWith(files);
  return new Configuration(cwd, env, flags).forPage(join(cwd, page));
}

test('an override wins over its file, and a flag over both', async () => {
  const files = { 'doctest.config.json': { server: '8.1.0', overrides: [{ files: ['sql'], server: '6.8.23' }] } };
  expect((await settingsFor(files, 'other/a.md')).target.version).toBe('8.1.0');
  expect((await settingsFor(files, 'sql/deep/a.md')).target.version).toBe('6.8.23');
  expect((await settingsFor(files, 'sql/a.md', { url: 'http://127.0.0.1:1' })).target.kind).toBe('url');
});

test.each([
  ['doctest.config.mjs', 'export default { maxPages: 7 };'],
  ['doctest.config.json', Buffer.from('\uFEFF{\r\n"maxPages": 7\r\n}', 'utf16le')],
])('%s is read as people save it', async (name, content) => {
  expect((await settingsFor({ [name]: content })).maxPages).toBe(7);
});

test.each([
  ['{\n "servr": "8.1.0" }', /json:2:\d+: unknown key "servr". Did you mean "server"/],
  ['{ "workers": 0 }', /json:1:14: "workers" is not valid/],
  ['{ "strict": true, }', /json:1:17: JSON allows no comma/],
  ['{ "substitutions": ["s/(/x/"] }', /pattern cannot be used/],
  ['{ "rules": { "response-mismatch": "off" } }', /always an error/],
  ['{ "setups": "nowhere" }', /setups folder nowhere does not exist/],
])('a bad config names its place and cause: %s', async (text, message) => {
  await expect(settingsFor({ 'doctest.config.json': text })).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringMatching(message),
  });
});

test('a Cloud id gives the address, and the environment the key', async () => {
  const env = { ELASTIC_CLOUD_ID: `name:${btoa('region.invalid:9243$abc$def')}`, ELASTIC_API_KEY: 'id:key' };
  expect((await settingsFor({}, 'a.md', {}, env)).target).toMatchObject({
    url: 'https://abc.region.invalid:9243',
    authorization: `ApiKey ${btoa('id:key')}`,
  });
});

test("the JSON Schema takes the manual's config, and no unknown key", () => {
  const read = (name) => JSON.parse(readFileSync(join(ROOT, name), 'utf8'));
  const validate = new Ajv({ allowUnionTypes: true }).compile(read('dist/config.schema.json'));
  expect([validate(read('docs/doctest.config.json')), validate({ servr: '1' }), validate({ workers: 0 })]).toEqual([
    true,
    false,
    false,
  ]);
});

test('the manual names every key', () => {
  const manual = readFileSync(join(ROOT, 'docs/configuration.md'), 'utf8');
  expect(Object.keys(configSchema.shape).filter((key) => key !== '$schema' && !manual.includes(`\`${key}\``))).toEqual(
    [],
  );
});
