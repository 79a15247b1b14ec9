// Package nsmftest has a sample of every step of package nsmf, with the bodies that
// TS 29.502 gives it. The bodies are written out here, and not by the code under test.
package nsmftest

import (
	"encoding/base64"
	"encoding/hex"
	"net/netip"
	"strings"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
)

// Session is the PDU session of every sample.
const Session mapping.SessionID = 2

// Exchange is a step with an answer to it.
type Exchange struct {
	Name string
	Step nsmf.Step
	// Answer is what Respond is given and Result returns, and nil where that is nothing.
	Answer  any
	Respond func() (nsmf.Response, error)
	Result  func(nsmf.Response) (any, error)

	// The rest is what should be on the wire.
	Operation                 nsmf.Operation
	RequestJSON, ResponseJSON string
	RequestPart, ResponsePart []byte
	Status                    int
}

type answered[T any] interface {
	nsmf.Step
	Respond(T) (nsmf.Response, error)
	Result(nsmf.Response) (T, error)
}

type acknowledged interface {
	nsmf.Step
	Respond() (nsmf.Response, error)
	Result(nsmf.Response) error
}

func with[T any](step answered[T], answer T, e Exchange) Exchange {
	e.Step, e.Answer = step, answer
	e.Respond = func() (nsmf.Response, error) { return step.Respond(answer) }
	e.Result = func(r nsmf.Response) (any, error) { return step.Result(r) }
	return e
}

func plain(step acknowledged, e Exchange) Exchange {
	e.Step, e.Respond = step, step.Respond
	e.Result = func(r nsmf.Response) (any, error) { return nil, step.Result(r) }
	return e
}

// Named returns one of the Exchanges.
func Named(name string) Exchange {
	for _, e := range Exchanges() {
		if e.Name == name {
			return e
		}
	}
	panic("nsmftest: no exchange is named " + name)
}

// Hex decodes hex digits, with any spaces between them.
func Hex(digits string) []byte {
	octets, err := hex.DecodeString(strings.Join(strings.Fields(digits), ""))
	if err != nil {
		panic(err)
	}
	return octets
}

// Base64 returns the JSON string that holds the octets of the hex digits.
func Base64(digits string) string { return `"` + base64.StdEncoding.EncodeToString(Hex(digits)) + `"` }

// GTPv2 IEs, by TS 29.274. Each begins with its type, length and instance.
const (
	// ConnectionValue is the content of a PDN Connection IE for the APN "ims".
	ConnectionValue = `
		47 0004 00 03696d73
		4a 0004 00 c6336402
		49 0001 00 06
		57 0009 00 87 00000022 c0000203
		5d 0039 00
			49 0001 00 06
			57 0009 00 81 00000001 c0000205
			57 0009 01 85 00000026 c0000204
			50 0016 00 44 05 0000000000 0000000000 0000000000 0000000000
		48 0008 00 000003e8 000007d0`
	connectionHex = "6d 006b 00" + ConnectionValue

	viaSGWHex     = "5d 0012 00  49 0001 00 06  57 0009 02 97 00000036 c0000205"
	viaRANHex     = "5d 0012 00  49 0001 00 06  57 0009 00 93 00000046 c0000206"
	noTunnelHex   = "5d 0005 00  49 0001 00 07"
	forwardingHex = "57 0009 00 97 00000036 c0000205"
	bufferedHex   = "5d 0012 00  49 0001 00 06" + forwardingHex
)

// Tunnel returns an F-TEID at an address of 192.0.2.0/24.
func Tunnel(t gtpv2.InterfaceType, teid uint32, host byte) *gtpv2.FTEID {
	return new(gtpv2.NewFTEID(t, ident.NewTunnelEndpoint(teid, netip.AddrFrom4([4]byte{192, 0, 2, host}))))
}

// Connection returns what ConnectionValue holds.
func Connection() n26.PDNConnection {
	qos, err := mapping.BearerQoSToGTPv2(mapping.BearerQoS{QCI: 5, ARP: mapping.ARP{Priority: 1, Preemptable: true}})
	if err != nil {
		panic(err)
	}
	return n26.PDNConnection{
		APN:         "ims",
		IPv4Address: &gtpv2.IPAddress{Addr: netip.MustParseAddr("198.51.100.2")},
		LinkedEBI:   6,
		PGWFTEID:    *Tunnel(gtpv2.InterfaceS5S8PGWControl, 0x22, 3),
		BearerContexts: []gtpv2.ForwardRelocationRequestBearerContext{{
			EBI:       6,
			SGWFTEID:  *Tunnel(gtpv2.InterfaceS1USGW, 1, 5),
			PGWFTEID:  Tunnel(gtpv2.InterfaceS5S8PGWUser, 0x26, 4),
			BearerQoS: qos,
		}},
		APNAMBR: gtpv2.AMBR{Uplink: 1000, Downlink: 2000},
	}
}
