/** The plugin replaces this module with one that holds the `Plan`, in V8's format and then in base64. */
export const packed: string = '';
