import { exports } from 'cloudflare:workers';
import { LIVE_CLASS } from '../../protocol/build.ts';

/** An object's storage: synchronous, and atomic up to the next `await`. What it returns is a copy. */
export interface Store {
	get<T>(key: string): T | undefined;
	put<T>(key: string, value: T): void;
	delete(key: string): unknown;
	list<T>(options: { prefix: string }): Iterable<[string, T]>;
}

/** Our one class of Durable Objects. Each feature names the `Methods` of it that it calls. */
export function objects<Methods = unknown>(): DurableObjectNamespace<Methods & Rpc.DurableObjectBranded> {
	const found = Reflect.get(exports, LIVE_CLASS);
	if (found?.idFromName) return found;
	throw new Error(
		`Live values and revalidate() need the Durable Object ${LIVE_CLASS}, which this deployment does not declare. Add it to the wrangler file, for this environment too.`
	);
}
