// Package interwork is the root of a library for interworking between 4G (EPS)
// and 5G (5GS). It has no code of its own.
//
//   - ngap, s1ap, gtpv2, pfcp and gtpu are the codecs, and gtpu also has the forwarder.
//   - codec has their errors, and ident the identities that they carry.
//   - mapping, mapping/security and mapping/nas convert values between the two systems.
//   - mapping/n26 turns the message that a node receives into the one that it sends.
//   - fuzz and vectors are for testing other implementations.
package interwork
