// Package sim plays every node of a 5G and a 4G network for one UE, using only the library's
// public API. The example, the golden vectors, the seeded simulation and the command's peer
// all run these nodes.
//
// Each node has a file: amf.go, mme.go, smf.go, sgw.go and upf.go for the core, and gnb.go
// and enb.go for the radio side. Package ue is the UE. Start at procedures.go.
//
// A node handles each message in a task of its own. A task that has asked something finds
// the answer on its next line, and other tasks run while it waits. Only one runs at a time,
// by a simulated clock, so a run can be repeated exactly.
//
// What the library does not cover, such as registration or setting up a session within one
// system, is done at a stroke by the functions of the within*.go files.
package sim
