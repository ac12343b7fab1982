import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readSpecification, TABLE_FILE, tableText } from '../../scripts/generate-api-table.mjs';
import { ADDED_ROUTES, ROUTES_BEFORE_8 } from '../../src/api/additions.js';
import { describe, isRead } from '../../src/api/describe.js';
import { FAILURE_PLACES } from '../../src/api/hidden-failures.js';
import { MODES, RESOURCES, SERVICES } from '../../src/api/resources.js';
import { apiNames, isApiName, routesOf } from '../../src/api/routes.js';
import { unknownToVersion } from '../../src/api/unknown.js';
import { describeWrite } from '../../src/api/writes.js';

const specification = readSpecification();
const call = (method, target) => ({ method, target, body: [] });

/** One request for each method of each route, with a word in the place of each parameter. */
const EVERY_CALL = apiNames()
  .flatMap(routesOf)
  .flatMap(({ api, methods, segments }) => {
    const target = `/${segments.map((segment) => segment.replace(/\{\w+\}/, 'word')).join('/')}`;
    return methods.map((method) => ({ api, request: call(method, target) }));
  });

test('the table is what scripts/generate-api-table.mjs writes today', () => {
  expect(readFileSync(TABLE_FILE, 'utf8') === tableText(specification)).toBe(true);
});

test('our additions name APIs that exist', () => {
  expect(Object.keys({ ...ADDED_ROUTES, ...ROUTES_BEFORE_8 }).filter((name) => !isApiName(name))).toEqual([]);
});

test('each route leads to its API, but for the inference services, which share one path', () => {
  const astray = EVERY_CALL.filter(({ api, request }) => describe(request).api !== api);
  expect(astray.filter(({ api }) => !api.startsWith('inference.put_'))).toEqual([]);
});

test('each write has a known effect; a new one belongs in effects.ts or resources.ts', () => {
  const unknown = EVERY_CALL.filter(({ request }) => !isRead(request) && describeWrite(request).reach === 'unknown');
  expect(unknown.map(({ api }) => api)).toEqual([]);
});

test('nothing that the specification lets only PUT or DELETE, or a write privilege, do counts as a read', () => {
  const writers = specification.endpoints.filter(({ privileges }) =>
    privileges?.index?.some((name) => /^(?:write|index|create|delete)/.test(name)),
  );
  const names = writers.map(({ name }) => name);
  const reads = EVERY_CALL.filter(({ request }) => isRead(request));
  const doubtful = reads.filter(
    ({ api, request }) => ['PUT', 'DELETE'].includes(request.method) || names.includes(api),
  );
  // These two ask for the privileges of a write, although they store nothing.
  expect([...new Set(doubtful.map(({ api }) => api))]).toEqual(['indices.analyze', 'simulate.ingest']);
});

test('each listing is a read that 9.5 has, and is paged if the API takes a size', () => {
  const listings = RESOURCES.map(({ path, listing }) => ({
    target: listing?.at ?? path,
    isPaged: Boolean(listing?.pagedIn),
  }));
  const statuses = [...MODES, ...SERVICES].map(({ statusAt }) => ({ target: statusAt, isPaged: false }));
  for (const { target, isPaged } of [...listings, ...statuses]) {
    const request = call('GET', target);
    const { query, body } = specification.typeNamed(
      specification.endpoints.find(({ name }) => name === describe(request).api)?.request ?? {},
    ) ?? { query: [], body: {} };
    const takesSize = [...query, ...(body.properties ?? [])].some(({ name }) => name === 'size');
    expect([target, isRead(request), unknownToVersion(request, '9.5.0'), isPaged]).toEqual([
      target,
      true,
      [],
      takesSize,
    ]);
  }
});

/** The dotted places at which a response type holds an error. */
function errorPlaces(name, path = [], seen = []) {
  const type = specification.typeNamed(name);
  if (/^Error(?:Cause|ResponseBase)$/.test(name.name)) return [path.join('.')];
  if (!type || seen.includes(type) || path.length > 5) return [];
  const inValue = (value, at) => {
    if (value?.kind === 'array_of' || value?.kind === 'dictionary_of') return inValue(value.value, [...at, '*']);
    if (value?.kind === 'union_of') return value.items.flatMap((item) => inValue(item, at));
    return value?.kind === 'instance_of' ? errorPlaces(value.type, at, [...seen, type]) : [];
  };
  const properties = (type.properties ?? type.body?.properties ?? []).filter(
    (property) => !/^(?:aggregations|hits|mappings|processors|profile|query|settings|suggest)$/.test(property.name),
  );
  return [
    ...(type.inherits ? errorPlaces(type.inherits.type, path, [...seen, type]) : []),
    ...inValue(type.type ?? type.body?.value, path),
    ...properties.flatMap((property) => inValue(property.type, [...path, property.name])),
  ];
}

test("each error in the specification's response types is a hidden failure, but for ignored ones and reports of earlier ones", () => {
  const uncovered = specification.endpoints.flatMap(({ name, response }) => {
    const ours = FAILURE_PLACES.filter(({ apis, errors }) => errors && (apis?.includes(name) ?? true));
    const isCovered = (place) => ours.some(({ errors }) => place.startsWith(errors) || errors.startsWith(place));
    return errorPlaces(response)
      .filter((place) => !isCovered(place))
      .map((place) => `${name} ${place}`);
  });
  expect([...new Set(uncovered)]).toEqual([
    'ccr.follow_stats indices.*.shards.*.fatal_exception',
    'ccr.stats auto_follow_stats.recent_auto_follow_errors.*',
    'ccr.stats follow_stats.indices.*.shards.*.fatal_exception',
    // The specification says `docs` where a server says `responses`.
    'fleet.msearch docs.*._shards.failures.*.reason',
    'fleet.msearch docs.*',
    'ingest.simulate docs.*.processor_results.*.ignored_error',
    'migration.get_feature_upgrade_status features.*.indices.*.failure_cause',
    'snapshot.get snapshots.*.shards.failures.*.reason',
  ]);
});
