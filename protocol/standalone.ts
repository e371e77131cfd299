// How the build tells a static front end where its Worker is.

/** The name of a `<meta>` whose content is the Worker's origin. Only the front end's pages have it. */
export const BACKEND_META = 'edge-backend';

/** In `appDir`: the decoded paths of the data that the front end carries itself. */
export const CARRIED_LIST = 'standalone.json';

/** Added to the path of a `prerender()` result, because some hosts answer any path without an extension with a page. */
export const RESULT_EXTENSION = '.json';
