import { app, deployment } from '../core/app.ts';
import { ENTRY_SECONDS } from './tuning.ts';

/** What an entry is judged by. */
export interface Stamp {
	/** When its making began. */
	madeAt: number;
	/** The last `revalidate()` that is known to have left it valid. */
	revision: number;
	/** The subjects of the entries that it was made from. With too many to list, any `revalidate()` drops it. */
	inherited?: string[] | 'everything';
}

export interface Entry<Body = Uint8Array | ReadableStream | null> extends Stamp {
	headers: Record<string, string>;
	body: Body;
	/** The body is in its `content-encoding` already. */
	isEncoded?: boolean;
}

/** One place that can hold an entry. It never rejects: a fault is a miss. */
export interface Tier {
	read(): Entry | undefined | Promise<Entry | undefined>;
	write(entry: Entry): void | Promise<void>;
	delete(): void | Promise<void>;
}

/** Apart from `caches.default`, so that neither the app nor the CDN can read or overwrite an entry. */
const CACHE_NAME = 'sveltekit-adapter-edge';

/** The Cache API obeys `cache-control`, `vary` and others, so all but the body travels in this header. */
const FACTS = 'x-edge-entry';

let cache: Cache | undefined;

/**
 * The Cache API has no notion of a deployment, and wants keys under the Worker's own host. A zone's
 * rules may drop a key's query or normalise its path, so `target`, a URL's path and query, is one opaque segment.
 */
export function cacheKey(origin: string, kind: string, target = ''): string {
	const segment = btoa(target).replaceAll('/', '_').replaceAll('+', '-');
	return `${origin}${app.manifest.appPath}/edge/cache/${deployment()}/${kind}/${segment}`;
}

/** The Cache API of this data centre. */
export function cacheTier(key: string): Tier {
	return {
		read: () => readEntry(key),
		write: (entry) => writeEntry(key, entry),
		delete: () => deleteEntry(key)
	};
}

/** Any fault of the cache is a miss. */
export async function readEntry(key: string): Promise<Entry<ReadableStream | null> | undefined> {
	try {
		const stored = await (cache ?? (await open())).match(key);
		return stored && Object.assign(JSON.parse(stored.headers.get(FACTS) ?? ''), { body: stored.body });
	} catch (error) {
		console.warn('Could not read from the Cache API:', error);
		return undefined;
	}
}

export async function writeEntry(key: string, { body, ...facts }: Entry): Promise<void> {
	try {
		const headers = { 'cache-control': `max-age=${ENTRY_SECONDS}`, [FACTS]: asciiJson(facts) };
		await (cache ?? (await open())).put(key, new Response(body, { headers }));
	} catch (error) {
		console.warn('Could not write to the Cache API:', error);
	}
}

async function deleteEntry(key: string): Promise<void> {
	try {
		await (cache ?? (await open())).delete(key);
	} catch (error) {
		console.warn('Could not delete from the Cache API:', error);
	}
}

/** Reads what `writeNote` has left for the isolates of this data centre. */
export async function readNote<T>(key: string): Promise<T | undefined> {
	const entry = await readEntry(key);
	return entry && new Response(entry.body).json<T>().catch(() => undefined);
}

export function writeNote(key: string, note: unknown): Promise<void> {
	const body = new TextEncoder().encode(JSON.stringify(note));
	return writeEntry(key, { headers: {}, body, madeAt: Date.now(), revision: 0 });
}

async function open(): Promise<Cache> {
	return (cache = await caches.open(CACHE_NAME));
}

function asciiJson(value: unknown): string {
	return JSON.stringify(value).replaceAll(
		/[^ -~]/g,
		(unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`
	);
}
