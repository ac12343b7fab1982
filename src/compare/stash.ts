export { javaText, ReferenceFault, resolve, valueAt, type Variables as Stash } from './references.js';
