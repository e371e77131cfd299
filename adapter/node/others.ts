// Every `cloudflare:*` module but `cloudflare:workers`, for the app's code while it runs in Node.

function onlyInWorkerd(name: string): () => never {
	return () => {
		throw new Error(`${name} exists only in the Workers runtime. Try it with \`vite preview\`.`);
	};
}

export const connect = onlyInWorkerd('connect() of cloudflare:sockets');
export const httpServerHandler = onlyInWorkerd('httpServerHandler() of cloudflare:node');
export const handleAsNodeRequest = onlyInWorkerd('handleAsNodeRequest() of cloudflare:node');

export class NonRetryableError extends Error {}
export class PipelineTransformationEntrypoint {}

export class EmailMessage {
	readonly from: string;
	readonly to: string;
	readonly 'EmailMessage::raw': unknown;

	constructor(from: string, to: string, raw: unknown) {
		this.from = from;
		this.to = to;
		this['EmailMessage::raw'] = raw;
	}
}
