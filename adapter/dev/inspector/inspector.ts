// The page at `/_app/edge/` under `vite dev`: the live values in use, and what has happened of late.

import { readFile } from 'node:fs/promises';
import { inspect } from 'node:util';
import * as v from 'valibot';
import type { DevInspector } from '../../../protocol/dev.ts';
import { INSPECTOR_PATHS, type Command, type Report, type ValueReport } from '../../../protocol/inspector.ts';
import { ownModule } from '../../package.ts';
import { DOCUMENT } from './document.ts';
import { History } from './history.ts';
import { MAX_STATE_CHARACTERS } from './tuning.ts';

export interface Setup {
	/** `paths.base` and `appDir` together. */
	appPath: string;
	crons: string[];
	app(): Promise<DevInspector>;
	/** Asks Miniflare itself. */
	trigger(request: Request): Promise<Response>;
}

const Value = v.object({
	kind: v.picklist(['shared', 'room', 'presence']),
	name: v.string(),
	key: v.string()
});
const CommandSchema: v.GenericSchema<Command> = v.variant('type', [
	v.object({ type: v.picklist(['refresh', 'delete']), value: Value }),
	v.object({ type: v.literal('disconnect'), value: Value, id: v.optional(v.string()) }),
	v.object({ type: v.literal('cron'), cron: v.string() })
]);

const HEADERS = {
	'cache-control': 'no-store',
	'x-content-type-options': 'nosniff',
	'content-security-policy':
		"default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
};

export class Inspector {
	/** Of the page, with its slash. */
	readonly path: string;
	readonly #setup: Setup;
	readonly #history = new History();

	constructor(setup: Setup) {
		this.#setup = setup;
		this.path = encodeURI(`${setup.appPath}/edge/`);
	}

	stop(): void {
		this.#history.stop();
	}

	/** Nothing for a request that is the app's. */
	serve(request: Request): Promise<Response> | undefined {
		const { pathname } = new URL(request.url);
		if (`${pathname}/` === this.path)
			return Promise.resolve(new Response(null, { status: 307, headers: { location: this.path } }));
		const rest = pathname.startsWith(this.path) ? pathname.slice(this.path.length) : undefined;
		return rest === '' || rest?.startsWith('inspector/') ? this.#answer(request, rest) : undefined;
	}

	async #answer(request: Request, path: string): Promise<Response> {
		// A link from elsewhere may open the page, which holds no data itself.
		const isOpening = path === '' && request.headers.get('sec-fetch-dest') === 'document';
		if (!isOpening && !isOwnOrigin(request))
			return answer('The inspector answers only its own origin.', 'text/plain', 403);

		switch (`${request.method} ${path}`) {
			case 'GET ':
				return answer(DOCUMENT, 'text/html');
			case `GET ${INSPECTOR_PATHS.report}`:
				return answer(JSON.stringify(await this.#report()), 'application/json');
			case `POST ${INSPECTOR_PATHS.command}`:
				return this.#run(request).then(
					() => answer('', 'text/plain'),
					(error) => answer(messageOf(error), 'text/plain', 400)
				);
			default: {
				const script = /^inspector\/((?:client\/inspector|protocol)\/[\w-]+\.js)$/.exec(path)?.[1];
				const code = script && (await readFile(ownModule(script), 'utf8').catch(() => undefined));
				return code ? answer(code, 'text/javascript') : answer('Not Found', 'text/plain', 404);
			}
		}
	}

	async #report(): Promise<Report> {
		const { events, values: used } = this.#history;
		const report = { values: [], events, crons: this.#setup.crons };
		try {
			const all = await Promise.all(used.map(async (value) => (await this.#setup.app()).inspect(value)));
			const values = all
				.filter((each) => each.viewers.length + each.timers.length > 0 || 'state' in each)
				.map(withText);
			return {
				...report,
				values: values.toSorted((a, b) => a.name.localeCompare(b.name) || a.key.localeCompare(b.key))
			};
		} catch (error) {
			return { ...report, problem: messageOf(error) };
		}
	}

	async #run(request: Request): Promise<void> {
		const command = v.parse(CommandSchema, await request.json());
		if (command.type !== 'cron') return (await this.#setup.app()).run(command);

		const query = new URLSearchParams({ cron: command.cron });
		const response = await this.#setup.trigger(
			new Request(new URL(`/cdn-cgi/local/scheduled?${query}`, request.url))
		);
		const outcome = await response.text();
		if (!response.ok)
			throw new Error(`The scheduled handler failed (${outcome.slice(0, 200)}). The terminal says why.`);
	}
}

/** Vite has checked the host. By default it lets any page on localhost read its answers, which this must not. */
function isOwnOrigin({ method, headers, url }: Request): boolean {
	const [origin, site] = [headers.get('origin'), headers.get('sec-fetch-site')];
	if (site && site !== 'same-origin' && site !== 'none') return false;
	return origin ? URL.parse(origin)?.host === new URL(url).host : method === 'GET';
}

function withText(report: ValueReport<unknown>): ValueReport {
	const { state, ...value } = report;
	if (!('state' in report)) return value;
	const text = inspect(state, { depth: 10, maxArrayLength: 200, breakLength: 72, customInspect: false });
	return {
		...value,
		state: text.length > MAX_STATE_CHARACTERS ? `${text.slice(0, MAX_STATE_CHARACTERS)}…` : text
	};
}

function messageOf(error: unknown): string {
	return Object(error).body?.message ?? Object(error).message ?? String(error);
}

function answer(body: string, type: string, status = 200): Response {
	return new Response(body, { status, headers: { ...HEADERS, 'content-type': `${type}; charset=utf-8` } });
}
