import { existsSync, readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { basename, dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Where a stack's frame points, as workerd writes it: a URL, or the bare name of a module. */
const FRAME = /(?<=^\s*at (?:async |.*\()?)(file:\/\/\S+?|[^\s()]+):(\d+):(\d+)/gm;

/**
 * Returns a function that points the stacks in a text at the sources of `bundle`, or else at that file.
 * `mapText` is its source map, where that is no longer on disk.
 */
export function stackMapper(bundle: string, mapText?: string): (text: string) => string {
	const mapFile = `${bundle}.map`;
	let map: SourceMap | undefined;

	function originOf(line: number, column: number): string | undefined {
		if (!mapText && !existsSync(mapFile)) return undefined;
		map ??= new SourceMap(JSON.parse(mapText ?? readFileSync(mapFile, 'utf8')));
		const origin = map.findOrigin(line, column);
		if (!('fileName' in origin)) return undefined;

		const { fileName, lineNumber, columnNumber } = origin;
		const file = fileName.startsWith('file:') ? fileURLToPath(fileName) : resolve(dirname(bundle), fileName);
		// A virtual module has no file, and a package may ship its maps without their sources.
		return existsSync(file) ? `${file}:${lineNumber}:${columnNumber}` : undefined;
	}

	return (text) =>
		text.replaceAll(FRAME, (frame, file: string, line: string, column: string) => {
			if (basename(file) !== basename(bundle)) return frame;
			return originOf(Number(line), Number(column)) ?? `${bundle}:${line}:${column}`;
		});
}
