// Reaches the parts of the engine that chase.js leaves alone, so that more structs are exercised.
var seen = [];
function counter(start) { return function () { return ++start; }; }
var next = counter(N);
seen.push(next(), next.bind(null)(), 'a1b22c333'.replace(/(\d)+/g, '<$1>'));
seen.push(JSON.stringify(JSON.parse('{"a":[1,2.5e3,{"b":null}],"c":"\\u00e9"}'), null, 1));
seen.push(JSON.stringify(CBOR.decode(CBOR.encode({list: [1, 'two', 3.25]}))));
try { null.field; } catch (error) { seen.push(error.name, error.lineNumber); } finally { next(); }
var thread = new Duktape.Thread(function (x) { for (;;) x = Duktape.Thread.yield(x * 2); });
seen.push(Duktape.Thread.resume(thread, 4), Duktape.Thread.resume(thread, 9));
seen.push(new Proxy({}, {get: function (target, key) { return key + '!'; }}).name);
var view = new DataView(new ArrayBuffer(8));
view.setFloat64(0, Math.PI);
seen.push(view.getUint32(4), new Date(86400000 * 365).toISOString(), (1 / 3).toString(7));
seen.push([5, 3, 9, 1].sort().join('-'), encodeURIComponent('a b/\u20ac'), parseFloat('1.5e-7'));
outer: for (var key in {x: 1, y: 2}) { switch (key) { case 'x': continue outer; default: seen.push(key); } }
with ({scoped: 7}) seen.push(eval('scoped * 6'));
seen.push(new TextDecoder().decode(new TextEncoder().encode('\u00fcber')).toUpperCase());
seen.join('|');
