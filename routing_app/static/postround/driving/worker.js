// Keeps the page and its files, so that it opens with no signal. The server puts KEPT before this.

addEventListener("install", (event) => {
  const requests = KEPT.addresses.map((address) => new Request(address, { cache: "reload" }));
  const keep = caches.open(KEPT.name).then((cache) => cache.addAll(requests));
  event.waitUntil(keep.then(() => skipWaiting()));
});

addEventListener("activate", (event) => {
  const isOld = (name) => name.startsWith("page-") && name !== KEPT.name;
  const drop = (names) => Promise.all(names.filter(isOld).map((name) => caches.delete(name)));
  event.waitUntil(caches.keys().then(drop).then(() => clients.claim()));
});

// The kept copy comes first, as a weak signal can hold a request up for minutes.
addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  if (origin !== location.origin || !KEPT.addresses.includes(pathname)) return;
  const kept = caches.match(pathname, { cacheName: KEPT.name, ignoreVary: true });
  event.respondWith(kept.then((response) => response ?? fetch(event.request)));
});
