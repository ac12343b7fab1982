// The last step of the build. Editors read its output to complete and check a config file.
import { writeFileSync } from 'node:fs';
import * as z from 'zod';
import { configSchema } from './schema.js';

const schema = { title: 'doctest configuration', ...z.toJSONSchema(configSchema, { target: 'draft-7' }) };
writeFileSync(new URL('../config.schema.json', import.meta.url), `${JSON.stringify(schema, null, 2)}\n`);
