/** Tests that start a process run the JavaScript that ships, which also starts faster than the source. */
export { bundle as setup } from '../../scripts/bundle.js';
