/** Uses of the word that cannot lead to a change of a request's headers. */
const HARMLESS =
	/\bheaders\??\.(?:get|has|entries|keys|values)\(|\b(?:response|res)\.headers\b|\bheaders\s*:\s*[{[]/g;

/** Whether code may change a request's headers. It errs towards yes, which costs only a copy of each request. */
export function mayEditHeaders(code: string): boolean {
	return /\bheaders\b/.test(code.replaceAll(HARMLESS, ''));
}
