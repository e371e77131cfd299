import { deleteExpiredSessions } from '#lib/server/session.ts';

// With no `fetch` here, the app answers requests. The schedule is in wrangler.toml.
export default { scheduled: deleteExpiredSessions };
