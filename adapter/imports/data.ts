import { readFileSync } from 'node:fs';

/** A module that gives the file as an `ArrayBuffer`, in Node and in workerd. */
export function dataSource(file: string): string {
	return [
		`const text = atob(${JSON.stringify(readFileSync(file, 'base64'))});`,
		'const bytes = new Uint8Array(text.length);',
		'for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);',
		'export default bytes.buffer;'
	].join('\n');
}
