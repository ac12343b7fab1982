import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { check, doctest, problemsOf } from '../support/cli.js';
import { OLD } from '../support/old-server.js';
import { fence, folderWith, lineOf, request, response, table } from '../support/pages.js';

const BUILD = String.raw`
import org.example.gradle.Versions
import static org.example.gradle.Flavor.WHOLE

apply plugin: 'elasticsearch.docs-test'
apply from: 'more.gradle'

ext.pages = fileTree(projectDir) { exclude 'drafts/**' }
if (buildParams.isStrict) throw new GradleException('Not reached')
rootProject.subprojects.each { throw new GradleException('Not reached') }

testClusters.docs {
  setting 'node.attr.shore', 'north'
  setting 'xpack.security.enabled', 'true'
  setups['of_the_cluster'] = 'never defined'
}

Closure boats = { String name, int count ->
  tasks.named('buildRestTests').configure { task ->
    task.setups[name] = '''
  - do:
      bulk:
        index: boats
        refresh: true
        body: |'''
    for (int i = 1; i <= count; i++) {
      task.setups[name] += """
          {"index":{}}
          {"name": "Möwe $i"}"""
    }
  }
}
boats('fleet', 3)

tasks.named('buildRestTests') {
  enabled = false
  getExpectedUnconvertedCandidates().addAll('a.asciidoc')
  setups['bigger_fleet'] = setups['fleet'] + '\n#more#'
  setups['versioned'] = "- do: { info: {} }\n- match: { version.number: $Versions.server }"
  setups['../outside'] = '- do: { info: {} }'
  File more = new File("$projectDir/more.ndjson")
  inputs.file(more).withPathSensitivity(PathSensitivity.RELATIVE)
  doFirst {
    setups['bigger_fleet'] = setups['bigger_fleet'].replace('#more#', more.getText('UTF-8').replaceAll('(?m)^', ' ' * 10))
  }
}
`;

const FIXTURES = 'x-pack/plugin/esql/qa/testFixtures/src/main';
const CHECKOUT = {
  'build-tools-internal/version.properties': 'elasticsearch = 9.9.1\n',
  'docs/docset.yml': 'project: Harbours\n',
  'docs/build.gradle': BUILD,
  'docs/more.gradle': `tasks.withType(RestTestsFromSnippetsTask).configureEach {
    teardowns.put('sink', '- do: { indices.delete: { index: boats } }')
  }`,
  'docs/more.ndjson': '{"index":{}}\n{"name": "Tern"}\n',
  'docs/src/test/cluster/config/words.txt': 'jetty\n',
  [`${FIXTURES}/java/org/elasticsearch/xpack/esql/CsvTestsDataLoader.java`]: `
    List.of(
      new TestDataset("ports"), // new TestDataset("commented")
      new TestDataset("ports").withIndex("ports_lookup")
        .withTypeMapping(Map.of("berths", "keyword"))
        .withSetting("lookup.json"),
      new TestDataset("piers", "mapping-ports.json", "none.csv").noData().withTypeMapping(removeFields("berths")),
      new TestDataset("lost"),
      new EnrichConfig("port_policy", "policy.json", "ports"),
      new ViewConfig("big_ports"),
      new ViewConfig("future_ports", List.of(Cap.TIDES)),
      new TestDataset(name, file)
    );`,
  [`${FIXTURES}/resources/data/ports.csv`]: 'name:keyword,berths:integer\nAby,[2,10]\nOst\\, Old,7\n',
  [`${FIXTURES}/resources/index/mappings/mapping-ports.json`]: {
    properties: { name: { type: 'keyword' }, berths: { type: 'integer' } },
  },
  [`${FIXTURES}/resources/index/settings/lookup.json`]: { index: { mode: 'lookup' } },
  [`${FIXTURES}/resources/enrich/policy/policy.json`]: { match: { indices: 'ports' } },
  [`${FIXTURES}/resources/views/big_ports.esql`]: 'FROM ports\n| WHERE berths > 5\n',
  'docs/boats.md':
    request('GET /boats/_count?filter_path=count', 'TEST[setup:bigger_fleet teardown:sink]') +
    response('{ "count": 4 }'),
  'docs/ports.md':
    fence('esql', 'FROM ports | SORT name | KEEP name, berths') +
    table('name:keyword | berths:integer', 'Aby | [2, 10]', 'Ost, Old | 7') +
    fence('esql', 'ROW berths = "7" | LOOKUP JOIN ports_lookup ON berths') +
    table('berths:keyword | name:keyword', '7 | Ost, Old'),
};

test('init and import turn a checkout into a project whose pages pass, and lose no edit', async () => {
  const cwd = folderWith(CHECKOUT);
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  expect((await doctest(cwd, ['init'])).stdout).toContain('import docs/build.gradle');
  expect(JSON.parse(read('doctest.config.json'))).toEqual({
    $schema: expect.any(String),
    server: '9.9.1',
    tripleQuotes: 'escaped',
    configDir: 'docs/src/test/cluster/config',
    settings: { 'node.attr.shore': 'north' },
    baseline: 'doctest-baseline.json',
  });

  const first = await doctest(cwd, ['import', 'docs/build.gradle']);
  expect(first).toMatchObject({ code: 0, stderr: expect.stringContaining('It is code') });
  expect(first.stdout.match(/(?<=^Left out ).*/gm)).toEqual([
    '"versioned": it holds the value of Versions.server, which only Gradle knows.',
    '"of_the_cluster": it is defined in code that does not run without Gradle.',
    '"lost": its file mapping-lost.json is missing.',
    '"future_ports": such a view needs a feature that a server may lack.',
    '"../outside": a file cannot have this name.',
  ]);
  expect(readdirSync(join(cwd, 'docs/setups')).join(' ')).toBe(
    'big_ports.console bigger_fleet.yml fleet.yml piers.mapping.json port_policy.console ' +
      'ports.csv ports.mapping.json ports_lookup.csv ports_lookup.mapping.json sink.yml',
  );
  expect(read('docs/setups/fleet.yml')).toContain('{"name": "Möwe 3"}');
  expect(read('docs/setups/piers.mapping.json')).not.toContain('berths');
  expect(read('docs/setups/port_policy.console')).toContain('POST /_enrich/policy/port_policy/_execute');

  // The warm server of the tests has the default config.
  writeFileSync(join(cwd, 'doctest.config.json'), '{}');
  const run = await check(cwd, ['docs']);
  expect(problemsOf(run)).toEqual([]);
  expect(run.statuses).toHaveLength(3);

  writeFileSync(join(cwd, 'docs/setups/fleet.yml'), '# Mine');
  const second = await doctest(cwd, ['import', 'docs/build.gradle']);
  expect(second).toMatchObject({ code: 1, stdout: expect.stringContaining('Kept "fleet", which differs') });
  expect(read('docs/setups/fleet.yml')).toBe('# Mine');
  expect((await doctest(cwd, ['import', 'docs/build.gradle', '--force'])).stdout).toContain('Overwrote "fleet"');
  expect(read('docs/setups/fleet.yml')).toContain('Möwe');
});

test.each([
  ['syntax', "def a = 1\n\nbuildRestTests.setups['a'] = = 2", '= = 2'],
  ['run', "def a = 1\nbuildRestTests.setups['a'] = file('absent.json').text", 'absent.json'],
])('a fault in the %s of a build file is named with its line, and nothing is written', async (_, text, fault) => {
  const cwd = folderWith({ 'build.gradle': text });
  const { code, stderr } = await doctest(cwd, ['import', 'build.gradle']);
  expect(stderr).toContain(`doctest: build.gradle:${lineOf(text, fault)}: This file cannot be evaluated: `);
  expect([code, readdirSync(cwd)]).toEqual([2, ['build.gradle']]);
});

test('data files load on 6.8 too, as they stand, and a row that the server turns down is named', async () => {
  const search = (index) => request(`GET /${index}/_search?filter_path=hits.hits._source`, `TEST[setup:${index}]`);
  const cwd = folderWith({
    'doctest.config.json': OLD,
    'setups/notes.ndjson': '{"text": "${price} or $body"}\n',
    'setups/hosts.csv': 'name,address:ip\na,10.0.0.1\nb,10.0.0\n',
    'page.md': search('notes') + response('{ "hits": { "hits": [{ "_source": { "text": ... } }] } }') + search('hosts'),
  });
  const { statuses, findings } = await check(cwd, ['page.md']);
  expect(statuses[0]).toBe('passed');
  expect(findings.filter(({ severity }) => severity === 'error')).toMatchObject([
    { file: 'setups/hosts.csv', line: 3 },
  ]);
});
