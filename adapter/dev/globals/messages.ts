// `Request` and `Response` as workerd has them. They stay Node's own classes, so that `instanceof` holds
// for what any package makes.

import { createResponse, type UpgradeInit } from '../miniflare/convert.ts';
import { encodedByApp } from './encoding.ts';
import { lengthOf, setLength } from './lengths.ts';

const [NodeRequest, NodeResponse] = [Request, Response];

/** `init` with some members replaced. It may be a `Request`, whose members spreading would miss. */
export function amend(init: RequestInit | undefined, changes: RequestInit): RequestInit {
	return new Proxy(changes, {
		get: (_, name) => Reflect.get(name in changes ? changes : (init ?? {}), name)
	});
}

export const WorkerRequest: typeof Request = new Proxy(NodeRequest, {
	construct(_, [input, init], as) {
		const source = input instanceof NodeRequest ? input : undefined;
		const length = lengthOf(init?.body ?? source?.body);
		// Node takes a stream only with `duplex`, which workerd does not know.
		const options = init?.body ? amend(init, { duplex: 'half' }) : init;
		const request: Request = Reflect.construct(NodeRequest, [input, options], as);
		setLength(request.body, length);
		copyCf(init && 'cf' in init ? init : source, request);
		return request;
	}
});

export const WorkerResponse: typeof Response = new Proxy(NodeResponse, {
	construct(_, [body, init]: [unknown, (UpgradeInit & { encodeBody?: string })?], as) {
		const response = createResponse(body, init, as);
		setLength(response.body, lengthOf(body));
		if (init && (init.encodeBody === 'manual' || encodedByApp.has(init))) encodedByApp.add(response);
		return response;
	},
	get(target, name, receiver) {
		if (name === 'json') return json;
		return name === Symbol.hasInstance && receiver === WorkerResponse
			? isResponse
			: Reflect.get(target, name, receiver);
	}
});

/** Miniflare has a class of its own for what RPC and the Images binding return. */
function isResponse(value: unknown): boolean {
	return value instanceof NodeResponse || Object.prototype.toString.call(value) === '[object Response]';
}

function json(data: unknown, init?: ResponseInit): Response {
	const text = JSON.stringify(data);
	// Node says why the data has no JSON.
	if (text === undefined) return NodeResponse.json(data, init);
	const response = new WorkerResponse(Buffer.from(text), init);
	if (!response.headers.has('content-type')) response.headers.set('content-type', 'application/json');
	return response;
}

/** Cloning gives both messages a new stream, which must know what the old one did. */
export function trackClones(): void {
	for (const { prototype } of [NodeRequest, NodeResponse]) {
		const clone: () => Request | Response = prototype.clone;
		Reflect.set(prototype, 'clone', function (this: Request | Response) {
			const length = lengthOf(this.body);
			const copy = clone.call(this);
			for (const { body } of [this, copy]) setLength(body, length);
			if (encodedByApp.has(this)) encodedByApp.add(copy);
			copyCf(this, copy);
			return copy;
		});
	}
}

/** Lazily, because a visitor's request has its `cf` only once Miniflare runs. */
function copyCf(from: object | undefined, to: object): void {
	if (from && 'cf' in from) Object.defineProperty(to, 'cf', { get: () => from.cf, configurable: true });
}

/** Makes the headers immutable, as those of a response that workerd has received. */
export function asReceived(response: Response): Response {
	for (const name of ['set', 'append', 'delete'])
		Object.defineProperty(response.headers, name, { value: refuseChange });
	return response;
}

function refuseChange(): never {
	throw new TypeError(
		"Can't modify immutable headers. This response comes from a binding, a cache or fetch(). Change a copy of it: `new Response(response.body, response)`."
	);
}
