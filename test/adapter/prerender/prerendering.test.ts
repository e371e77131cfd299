// What the app's code sees while it is built and prerendered.

import { join } from 'node:path';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { deploy } from '../../support/deploy.ts';
import { build, createProject } from '../../support/project.ts';
import { failure, read, textOfAll } from '../../support/small-apps.ts';

const LIVE = { CLOUDFLARE_ENV: 'live' };
const LOCAL_SECRET = 'only-on-this-machine';

const packageOf = (name, files) => ({
	[`node_modules/${name}/package.json`]: JSON.stringify({ name, type: 'module', main: 'index.js' }),
	...Object.fromEntries(Object.entries(files).map(([file, code]) => [`node_modules/${name}/${file}`, code]))
});
const NATIVE =
	"if (navigator.userAgent === 'Cloudflare-Workers') throw new Error('No binary for this platform');";

const FILES = {
	'.dev.vars': `SECRET=${LOCAL_SECRET}\nSTAGE=${LOCAL_SECRET}`,
	...packageOf('addon', {
		'index.js': `${NATIVE} export default (text) => text + ' measured';`,
		'resize.js': `${NATIVE} export const resize = (text) => text + ' resized';`
	}),
	...packageOf('portable', {
		'index.js': 'export const shout = (text) => text.toUpperCase();',
		'whisper.js': 'export const whisper = (text) => text.toLowerCase();'
	}),
	...packageOf('tunable', {
		'index.js': 'export function tune() {}',
		'other.js': 'export default () => 1;',
		'common.cjs': "exports.work = () => 'tuned';",
		...Object.fromEntries(
			['guarded', 'tried', 'chained', 'served'].map((name) => [
				`${name}.js`,
				'export default { cache: () => ({ limits: () => ({ reset() {} }) }) };'
			])
		)
	}),
	// signIn() does what betterAuth() does with its options.
	...packageOf('services', {
		'index.js': `
			export function signIn({ secret, database }) {
				const context = (async () => {
					if (!('batch' in database && 'prepare' in database)) throw new Error('Unknown database');
					await null;
					if (secret.length < 8 || new Set(secret).size === 0) throw new Error('Weak secret');
					return { header: 'Key ' + secret };
				})();
				return { context, user: async ({ headers }) => (await context, await database.prepare('SELECT 1').all(), headers.get('cookie')) };
			}
			export class Client {
				constructor(key) {
					if (typeof key !== 'string') throw new Error('The key must be a string');
				}
			}
			export function connect(key) {
				return { ready: Promise.resolve().then(() => new Client(key)) };
			}
			export const isSet = (value) => !!value;`
	})
};

const project = (files) => createProject(inject('workspace'), 'prerendering', { ...FILES, ...files });

describe('an app that sets itself up with secrets and bindings', () => {
	let root, output, site;
	beforeAll(async () => {
		root = project();
		output = await build(root, LIVE);
		site = await deploy(root, {
			env: 'live',
			vars: { SECRET: 'the real secret', PAY_KEY: 'key', LOGIN: 'ada:1', API_URL: 'https://api.example.com' }
		});
		return site.stop;
	});

	const prerendered = () => JSON.parse(read(root, '.svelte-kit/edge/assets/vars'));

	test('is prerendered with the vars of the chosen environment', () => {
		expect(prerendered()).toMatchObject({
			values: [false, { seats: 0 }, true, false, 'production', 'Shop (production)'],
			listed: [true, true, false]
		});
	});

	test('can use what stands beside a placeholder', () => {
		expect(prerendered().beside).toEqual(['Team', 'EUR']);
	});

	test('is told of each guess that the build cannot follow, and of no other', () => {
		expect(output.match(/env\.\w+(?= has no value while building)/g).toSorted()).toEqual([
			'env.BY_ARGUMENT',
			'env.BY_BRANCH',
			'env.BY_CONSTANT',
			'env.BY_INIT',
			'env.BY_OPERATOR'
		]);
	});

	test('has nothing of .dev.vars or of the checks in its output', () => {
		expect(prerendered().script).toBe('(value) => typeof value === "string" ? `${value}!` : !value');
		for (const directory of ['.svelte-kit/output', '.svelte-kit/edge', 'upload'])
			expect(textOfAll(join(root, directory))).not.toMatch(new RegExp(`${LOCAL_SECRET}|__edge_probes`));
	});

	test('has the real ones when deployed', async () => {
		const response = await site.fetch('/account', { headers: { cookie: 'ada' } });
		expect(await response.json()).toEqual(['ada', 'Bearer the real secret', [[1]]]);
	});

	test('can read() at the top of a remote module', async () => {
		expect(await (await site.fetch('/remote')).text()).toContain('<blockquote>No refunds.');
	});

	test('does not load what only its prerender() functions use, and keeps the rest', async () => {
		expect(await (await site.fetch('/remote')).text()).toContain(
			'DIRECT MEASURED,indirect resized,QUERY LABEL,page label,tuned,dynamic'
		);
		expect(textOfAll(join(root, 'upload'))).not.toContain('No binary');
	});

	test('is told of an import that may be only for the build, and has to stay', () => {
		expect(output.match(/^.*may be only for a prerender/gm).toSorted()).toEqual([
			expect.stringContaining('src/lib/loading.remote.js imports "tunable/chained.js"'),
			expect.stringContaining('src/lib/loading.remote.js imports "tunable/guarded.js"'),
			expect.stringContaining('src/lib/loading.remote.js imports "tunable/tried.js"'),
			expect.stringContaining('src/lib/renamed.remote.js imports "tunable/other.js"'),
			expect.stringContaining('src/lib/tuned.remote.js imports "tunable"'),
			expect.stringContaining('src/lib/tuned.remote.js imports "tunable/common.cjs"')
		]);
	});
});

describe('what has no value in the build never shapes a page', () => {
	const IMPORTS = `import { env } from 'cloudflare:workers'; import * as app from '#lib/server/set-up.js';
		export const prerender = true;`;

	const USES = [
		['SECRET', 'env.SECRET ? 1 : 2'],
		['SECRET', "'SECRET' in env"],
		['SECRET', '({ ...env }).SECRET === undefined'],
		['MISSING', '({ ...env }).MISSING'],
		['MISSING', "env.MISSING ?? 'default'"],
		['ONLY_AT_THE_TOP', 'env.ONLY_AT_THE_TOP'],
		['DB', 'typeof env.DB'],
		['DB', "await (async () => env.DB.prepare('').all())().catch(() => [])"],
		['DB', 'await app.statement.all()'],
		['SECRET', "app.secret === 'a'"],
		['SECRET', '!app.secret'],
		['SECRET', 'typeof app.secret'],
		['SECRET', 'String(app.secret)'],
		['SECRET', '[app.secret].filter(Boolean).length'],
		['SECRET', "['a'].includes(app.secret)"],
		['SECRET', 'app.config.isPaid'],
		['SECRET', 'app.config.isSet'],
		['SECRET', 'app.config.header'],
		['SECRET', 'app.client.key'],
		['SECRET', '(await app.auth.context).header'],
		['BETA', 'app.config.isBeta && 1'],
		['BETA', 'app.theme'],
		['BETA', 'app.menu'],
		['BETA', 'app.design'],
		['BETA', 'app.awaited'],
		['BETA', 'app.late.mode'],
		['PORT', 'app.late.port'],
		['REGION', 'app.config.region'],
		['DB', 'locals.user ? 1 : 2'],
		['DB', 'locals.isGuest'],
		['FLAGS', 'app.flags.dark'],
		['TARGET', 'app.api'],
		['TARGET', 'app.keyed'],
		['BETA', 'app.spread'],
		['BETA', 'app.switches'],
		['BETA', 'Object.keys(app.switches)'],
		['LOGIN', 'app.login'],
		['SEATS', 'String(app.Plan.seats)'],
		['SEATS', 'app.size'],
		['MAIL_KEY', '!app.mailer'],
		['API_URL', 'app.hasApi'],
		['API_URL', 'app.late.host'],
		['API_URL', 'app.late.answer'],
		['PRICE', 'app.late.label'],
		['PAY_KEY', 'locals.payments.key'],
		['ADMIN_TOKEN', 'locals.isAdmin'],
		['ADMIN_TOKEN', 'locals.isOwner ? 1 : 2'],
		['STAFF_TOKEN', 'locals.isStaff'],
		['SECRET', '!locals.client'],
		['DB', 'locals.row']
	];

	let output;
	beforeAll(async () => {
		const endpoint = (code) =>
			`${IMPORTS} export const GET = async ({ locals }) => Response.json([${code}]);`;
		const root = project({
			...Object.fromEntries(USES.map(([, code], n) => [`src/routes/use/${n}/+server.js`, endpoint(code)])),
			'src/routes/hook/+server.js': endpoint(''),
			'src/routes/private/+server.js': endpoint(''),
			'src/routes/closed/+server.js': endpoint(''),
			'src/routes/data/+page.server.js': `${IMPORTS} export const load = () => ({ config: app.config.region });`,
			'src/routes/data/+page.svelte': '',
			'src/routes/markup/+page.js': 'export const prerender = true, csr = false;',
			'src/routes/markup/+page.svelte':
				'<script>const { beta } = globalThis.captured;</script><input disabled={beta} />',
			'src/hooks.js': `if (import.meta.env.SSR) globalThis.captured = { beta: (await import('cloudflare:workers')).env.BETA };`
		});
		output = await failure(root, {
			...LIVE,
			KIT: JSON.stringify({ prerender: { handleHttpError: 'ignore', handleUnseenRoutes: 'ignore' } })
		});
	});

	const fault = (name, where) => `env.${name} was used while building or prerendering ${where}.\n`;

	test.each(USES.map((use, n) => [...use, n]))('%s in `%s`', (name, _, n) => {
		expect(output).toContain(fault(name, `/use/${n}`));
	});

	test.each([
		['MAINTENANCE', '/hook'],
		['DB', '/private'],
		['PRIVATE', '/closed'],
		['REGION', '/data'],
		['BETA', '/markup']
	])('%s in %s', (name, path) => {
		expect(output).toContain(fault(name, path));
	});

	test('the pages that use none are not blamed', () => {
		expect(output).not.toContain('prerendering /vars');
	});

	test('nor does it choose the options of a route', async () => {
		const root = project({
			'src/routes/a/+page.server.js':
				"import { env } from 'cloudflare:workers'; export const prerender = env.STATIC === 'yes';"
		});
		expect(await failure(root, LIVE)).toContain(fault('STATIC', 'the options of a route'));
	});
});
