export { withDeadline } from './patterns.js';
