import { fence, request, response, table } from './pages.js';

/** The page that must pass on every engine. */
export const EVERYWHERE =
  request('PUT /lakes/_doc/1?refresh\n{ "name": "Baikal", "depth": 1642 }') +
  request('GET /lakes/_source/1') +
  response('{ "name": "Baikal", "depth": 1642 }') +
  fence('esql', 'FROM lakes | KEEP depth') +
  table('depth:long', '1642');

/** It ends a server from Maven, which lacks a class that it needs. */
export const KILLER = 'ROW k = 1, v = 2 | CHANGE_POINT v ON k';
