/** The encoding of a file as people save it. PowerShell and Notepad write UTF-16, and older editors Windows-1252. */
export function encodingOf(bytes: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252' {
	const mark = bytes.toString('hex', 0, 2);
	if (mark === 'fffe' || bytes[1] === 0) return 'utf-16le';
	if (mark === 'feff' || bytes[0] === 0) return 'utf-16be';
	return Buffer.from(bytes.toString()).equals(bytes) ? 'utf-8' : 'windows-1252';
}

export function decode(bytes: Buffer): string {
	return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

/** `addition`, with the line ends that `text` uses. */
export function withLineEndsOf(text: string, addition: string): string {
	return text.includes('\r\n') ? addition.replaceAll(/\r?\n/g, '\r\n') : addition;
}
