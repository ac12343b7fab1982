import { bulkLinesOf } from '../api/setup-requests.js';
import { fromPlain } from '../syntax/json.js';
import { stepsOfIndex, type IndexData } from './data-setups.js';
import type { Setup } from './model.js';

/** The books that Elastic's SQL and ES|QL pages show. The order and the wrong date of "1984" are as on those pages. */
const BOOKS: [name: string, author: string, releaseDate: string, pageCount: number][] = [
  ['Leviathan Wakes', 'James S.A. Corey', '2011-06-02', 561],
  ['Hyperion', 'Dan Simmons', '1989-05-26', 482],
  ['Dune', 'Frank Herbert', '1965-06-01', 604],
  ['Dune Messiah', 'Frank Herbert', '1969-10-15', 331],
  ['Children of Dune', 'Frank Herbert', '1976-04-21', 408],
  ['God Emperor of Dune', 'Frank Herbert', '1981-05-28', 454],
  ['Consider Phlebas', 'Iain M. Banks', '1987-04-23', 471],
  ["Pandora's Star", 'Peter F. Hamilton', '2004-03-02', 768],
  ['Revelation Space', 'Alastair Reynolds', '2000-03-15', 585],
  ['A Fire Upon the Deep', 'Vernor Vinge', '1992-06-01', 613],
  ["Ender's Game", 'Orson Scott Card', '1985-06-01', 324],
  ['1984', 'George Orwell', '1985-06-01', 328],
  ['Fahrenheit 451', 'Ray Bradbury', '1953-10-15', 227],
  ['Brave New World', 'Aldous Huxley', '1932-06-01', 268],
  ['Foundation', 'Isaac Asimov', '1951-06-01', 224],
  ['The Giver', 'Lois Lowry', '1993-04-26', 208],
  ['Slaughterhouse-Five', 'Kurt Vonnegut', '1969-06-01', 275],
  ["The Hitchhiker's Guide to the Galaxy", 'Douglas Adams', '1979-10-12', 180],
  ['Snow Crash', 'Neal Stephenson', '1992-06-01', 470],
  ['Neuromancer', 'William Gibson', '1984-07-01', 271],
  ["The Handmaid's Tale", 'Margaret Atwood', '1985-06-01', 311],
  ['Starship Troopers', 'Robert A. Heinlein', '1959-12-01', 335],
  ['The Left Hand of Darkness', 'Ursula K. Le Guin', '1969-06-01', 304],
  ['The Moon is a Harsh Mistress', 'Robert A. Heinlein', '1966-04-01', 288],
];

const SPAN = { file: '(built-in setup "library")', line: 1, column: 1, endLine: 1, endColumn: 1 };
const TEXT = { type: 'text', fields: { keyword: { type: 'keyword' } } };

const DEFINITION = {
  settings: { number_of_shards: 1, number_of_replicas: 1 },
  mappings: { properties: { name: TEXT, author: TEXT, release_date: { type: 'date' }, page_count: { type: 'short' } } },
};
const DOCUMENTS = BOOKS.map(([name, author, release_date, page_count]) => ({
  id: name,
  source: fromPlain({ name, author, release_date, page_count }),
}));
const INDEX: IndexData = {
  name: 'library',
  definition: { body: fromPlain(DEFINITION), span: SPAN },
  documents: { lines: bulkLinesOf(DOCUMENTS), span: SPAN },
};

/** The one setup that is built in. */
export const LIBRARY: Setup = {
  name: INDEX.name,
  steps: stepsOfIndex(INDEX),
  stepsFor: (version) => stepsOfIndex(INDEX, version),
  responses: [],
  diagnostics: [],
};
