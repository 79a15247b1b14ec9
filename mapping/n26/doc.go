// Package n26 has the steps of the procedures between 5GS and EPS (TS 23.502 4.11):
// each turns the message that a node has received into the one that it sends.
//
// [AMF], [MME], [SMF] and [SGW] hold a node's configuration, and their methods are
// its steps. What a node knows of a UE is in a context, a plain struct that the caller
// owns. There are no sockets, timers or hidden state, and TEIDs and addresses come from
// the caller.
//
// A step is named after what it returns. It takes the context, the message received,
// and the answers of any third node that had to be asked first. The step before it, given
// the same message, returns what to ask. A handover to EPS:
//
//	received                    ask first                      then send
//	AMF  Handover Required      RetrieveRequests               ForwardRelocationRequest
//	MME  Fwd Reloc Request      CreateSessionRequests          HandoverRequest
//	MME  Handover Request Ack   ForwardingTunnelRequestToEPS   ForwardRelocationResponse
//	AMF  Fwd Reloc Response     ForwardingRequests             HandoverCommand
//	MME  Handover Notify                                       ForwardRelocationCompleteNotification
//	                                                           ModifyBearerRequests
//	AMF  Fwd Reloc Complete                                    ForwardRelocationCompleteAcknowledge
//
// And one to 5GS:
//
//	MME  Handover Required                                     ForwardRelocationRequest
//	AMF  Fwd Reloc Request      CreateRequests                 HandoverRequest
//	AMF  Handover Request Ack   the SMF of each session        ForwardRelocationResponse
//	MME  Fwd Reloc Response     ForwardingTunnelRequestTo5GS   HandoverCommand
//	AMF  Handover Notify                                       ForwardRelocationCompleteNotification
//	MME  Fwd Reloc Complete                                    ForwardRelocationCompleteAcknowledge
//
// In idle mode the new node calls ContextRequest, ContextAcknowledge and SessionsCreated,
// and the old one ContextResponse and ContextAcknowledged. For an attach or an initial
// registration they call IdentificationRequest, IdentificationResponse and Identified.
// Without N26 the SMF calls HandoverAttachResponse and HandoverAttachComplete towards EPS,
// and ExistingSessionAccept and ExistingSessionComplete towards 5GS.
//
// Every procedure ends with Release at each node, whether it was completed, failed or
// was cancelled. That returns the messages which free what is left over. If the UE
// moves again before a timer for that has run out, call Release first.
//
// # Errors
//
// A step that fails returns an [*Error]. Send its Reply, if it has one. Then, unless it is
// [ErrUnexpected], call Release. A nil message stands for one that never came, so a timeout
// takes the same path. The step leaves the context as it was, but for what the failure
// itself has settled: a note of what a third node now holds, a cancellation, or a session
// that its PGW has refused.
//
// A fault in one bearer, session or forwarding tunnel costs only that part. The step goes
// on, and tells the node's Warn function.
//
// # What is left to the caller
//
// Responses have their request's sequence number, and requests have zero for the
// transport to set. Add Recovery, and any optional IE, before encoding. What a step
// returns may share slices and pointers with the context and with the message received. The
// steps never write through those, so a copy of a context by assignment is a snapshot.
//
// A context keeps its own copy of what it takes from a message, so that may be a Decoder's.
// It must then last until its last step has been called and that step's result encoded.
package n26
