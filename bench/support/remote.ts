import { stringify } from 'devalue';
import { randomInt } from 'node:crypto';
import { OFFER_HEADER, OFFER_V1, OFFER_V2 } from '../../protocol/live.ts';
import { fetchExpecting, type TextResponse } from './http.ts';
import type { RunningWorker } from './workerd.ts';

/** The requests that SvelteKit's client would make for the app's remote functions. */
export interface RemoteClient {
	queryUrl(name: string, argument: unknown): string;
	prerenderUrl(name: string, argument: unknown): string;
	command(name: string, argument: unknown, options?: CommandOptions): Promise<TextResponse>;
}

interface CommandOptions {
	/** Text that the answer must hold. */
	expected?: string;
	headers?: Record<string, string>;
}

/** What the transport of a new tab adds to its requests. */
export function tabHeaders(...words: string[]): Record<string, string> {
	return {
		[OFFER_HEADER]: [OFFER_V1, OFFER_V2 + randomInt(2 ** 47) + randomInt(2 ** 47), ...words].join(' ')
	};
}

export type RunningApp = RunningWorker & { remote: RemoteClient };

export async function withRemoteClient(worker: RunningWorker): Promise<RunningApp> {
	const { url } = worker;
	const ids: Record<string, string> = JSON.parse((await fetchExpecting(`${url}/ids`, '{')).text);
	const payload = (argument: unknown) => Buffer.from(stringify(argument)).toString('base64url');
	const address = (name: string) => `${url}/_app/remote/${ids[name]}`;

	const remote: RemoteClient = {
		queryUrl: (name, argument) => `${address(name)}?payload=${payload(argument)}`,
		prerenderUrl: (name, argument) => `${address(name)}/${payload(argument)}`,
		command: (name, argument, { expected = '"result"', headers } = {}) =>
			fetchExpecting(address(name), expected, {
				body: JSON.stringify({ payload: payload(argument), refreshes: [] }),
				headers: { ...headers, origin: url, 'content-type': 'application/json' }
			})
	};
	return { ...worker, remote };
}
