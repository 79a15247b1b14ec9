// Package transport delivers GTPv2-C and PFCP messages reliably over UDP, as
// TS 29.274 7.6 and TS 29.244 6.4 define it.
//
// [NewGTPv2] and [NewPFCP] turn a socket into an [Endpoint], which is client
// and server at once. [Call] sends a request and returns its reply. A [Handler]
// gets each request of a peer once, however often it arrives, and returns the
// reply. Where a reply has a reply of its own, as after a Context Request or a
// Command, [Endpoint.Request] returns an [Incoming] to answer.
//
// The endpoint chooses sequence numbers, retransmits, answers Echo and
// Heartbeat, rejects what cannot be decoded and reports a peer's restart. TEIDs
// and SEIDs in headers are the caller's, who can draw them from [TEIDs] and [SEIDs].
package transport
