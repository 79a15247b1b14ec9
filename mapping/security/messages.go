package security

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// MMContext returns an EPS MM Context with its security fields filled in and no
// authentication vectors (TS 29.274 8.38). The caller adds the UE's capabilities,
// AMBR and restrictions to its EPS field.
func (c ContextEPS) MMContext() (gtpv2.MMContext, error) {
	if err := c.Validate(); err != nil {
		return gtpv2.MMContext{}, err
	}
	eps := &gtpv2.EPSContext{
		KSI:                 c.KSI.Value,
		SecurityContextType: gtpv2.SecurityContextNative,
		NASCipher:           gtpv2.NASCipher(c.Algorithms.Ciphering),
		NASIntegrity:        gtpv2.NASIntegrity(c.Algorithms.Integrity),
		UplinkCount:         c.UplinkCount,
		DownlinkCount:       c.DownlinkCount,
		KASME:               c.KASME.Octets(),
	}
	if c.KSI.Mapped {
		eps.SecurityContextType = gtpv2.SecurityContextMapped
	}
	if !c.NH.IsZero() {
		eps.NextHop = &gtpv2.NextHop{NH: c.NH.Octets(), NCC: c.NCC}
	}
	return gtpv2.MMContext{EPS: eps}, nil
}

// FromMMContext returns the current security context in an EPS MM Context,
// without its authentication vectors or old context. If the sender does not
// report the context's type, it counts as native. The other types of MM Context
// hold no KASME, and are an error of kind mapping.ErrUnmappable.
func FromMMContext(mm gtpv2.MMContext) (ContextEPS, error) {
	eps := mm.EPS
	if eps == nil {
		return ContextEPS{}, root(fault.New(mapping.ErrUnmappable, "it holds no EPS security context"), "MMContext")
	}
	c := ContextEPS{
		KASME:         NewKey(eps.KASME),
		KSI:           KSI{Value: eps.KSI, Mapped: eps.SecurityContextType == gtpv2.SecurityContextMapped},
		UplinkCount:   eps.UplinkCount,
		DownlinkCount: eps.DownlinkCount,
		Algorithms:    Algorithms{Ciphering: Algorithm(eps.NASCipher), Integrity: Algorithm(eps.NASIntegrity)},
	}
	if eps.NextHop != nil {
		c.NH, c.NCC = NewKey(eps.NextHop.NH), eps.NextHop.NCC
	}
	if e := c.checkRanges(); e != nil {
		return ContextEPS{}, root(e, "MMContext")
	}
	return c, nil
}

// S1AP returns NH and NCC as the Security Context IE of a Handover Request. After
// a handover from 5GS the MME sends them as it got them (TS 33.501 8.3.2 step 4).
func (c ContextEPS) S1AP() (s1ap.SecurityContext, error) {
	if err := c.validateConnected(); err != nil {
		return s1ap.SecurityContext{}, err
	}
	return s1ap.SecurityContext{NextHopParameter: c.NH.Octets(), NextHopChainingCount: c.NCC}, nil
}

// NGAP returns the Security Context IE of the Handover Request: KgNB with NCC 0.
// It is not the pair in Mapped, which is for the next handover.
func (a AtAMF) NGAP() (ngap.SecurityContext, error) {
	if e := present("KgNB", a.KgNB); e != nil {
		return ngap.SecurityContext{}, root(e, "AtAMF")
	}
	return ngap.SecurityContext{NextHopNH: a.KgNB.Octets(), NextHopChainingCount: 0}, nil
}
