interface PolicyFactory {
  createPolicy(name: string, rules: { createHTML(text: string): string | null }): unknown;
}

// Leaflet probes for SVG and writes its scale through innerHTML. Any other markup from a string is refused.
(globalThis as { trustedTypes?: PolicyFactory }).trustedTypes?.createPolicy("default", {
  createHTML: (text) => (text === "<svg/>" || !text.includes("<") ? text : null),
});

export {};
