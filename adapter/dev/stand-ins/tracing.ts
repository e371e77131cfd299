// `tracing` of `cloudflare:workers`, as it behaves for a request that is not sampled.

type Traced = (span: Span, ...args: unknown[]) => unknown;

class Span {
	readonly isTraced = false;
	setAttribute = (): this => this;
	setAttributes = (): this => this;
	setStatus = (): this => this;
	updateName = (): this => this;
	recordException(): void {}
	end(): void {}
}

const enterSpan = (_name: string, work: Traced, ...args: unknown[]): unknown => work(new Span(), ...args);

export const tracing: object = {
	Span,
	enterSpan,
	startActiveSpan: enterSpan,
	startSpan: () => new Span(),
	getActiveSpan: () => undefined
};
