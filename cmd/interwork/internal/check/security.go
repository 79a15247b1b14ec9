package check

import (
	"bytes"
	"fmt"

	"github.com/interwork/interwork/cmd/interwork/internal/derive"
	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

const (
	toEPSSecurity = "TS 33.501 8.3.2"
	to5GSSecurity = "TS 33.501 8.4.2"
)

// mmContext returns the EPS security context that crossed between the cores, and the message with it.
func (m *move) mmContext() (*gtpv2.EPSContext, *follow.Event) {
	var context *gtpv2.MMContext
	e := m.core
	if m.idle {
		e = accepted(m.core)
	}
	switch message := message(e).(type) {
	case *gtpv2.ForwardRelocationRequest:
		context = &message.MMContext
	case *gtpv2.ContextResponse:
		context = message.MMContext
	case *gtpv2.IdentificationResponse:
		context = message.MMContext
	}
	if context == nil {
		return nil, nil
	}
	return context.EPS, e
}

func (m *move) checkHandoverSecurity() {
	context, _ := m.mmContext()
	if context != nil && m.from == follow.FiveGS && m.to == follow.EPS {
		m.checkMappedContext(context)
	}
	switch request := message(m.target).(type) {
	case *s1ap.HandoverRequest:
		m.checkENBSecurity(context, request)
	case *ngap.HandoverRequest:
		if m.from == follow.EPS {
			m.checkGNBSecurity(context, request)
		}
	}
}

// mappedNCC is the place in the chain of the NH that an AMF derives.
const mappedNCC = 2

// checkMappedContext checks what the AMF made of the 5G context for a handover.
func (m *move) checkMappedContext(context *gtpv2.EPSContext) {
	p := m.between(m.core, m.core, toEPSSecurity)
	checkContextType(p, context)
	if context.NextHop == nil {
		p.differ("NH", "one with NCC 2", "none")
	} else {
		same(p, "NCC", mappedNCC, context.NextHop.NCC)
		if !isUnauthenticated(context) {
			sameKey(p, "NH", "the second that follows from its KASME", derive.SecondNH(context.KASME), context.NextHop.NH)
		}
	}
	if command, ok := decoded[*ngap.HandoverCommand](answerTo(m.source)); ok {
		// The AMF derives the key, counts on, and then copies the count.
		expected, found := []byte{uint8(context.DownlinkCount - 1)}, []byte(command.NASSecurityParametersFromNGRAN)
		if !bytes.Equal(expected, found) {
			m.between(m.core, m.source.Answer, toEPSSecurity).differ("downlink NAS COUNT", hexText(expected), hexText(found))
		}
	}
}

func hexText(b []byte) string {
	if len(b) == 0 {
		return "none"
	}
	return fmt.Sprintf("%#x", b)
}

func checkContextType(p pair, context *gtpv2.EPSContext) {
	if context.SecurityContextType == gtpv2.SecurityContextNative {
		p.by("TS 33.501 8.6.1").differ("security context type", "mapped", "native")
	}
}

func (m *move) checkENBSecurity(context *gtpv2.EPSContext, request *s1ap.HandoverRequest) {
	given := request.SecurityContext
	if context == nil {
		if m.from == follow.FiveGS {
			same(m.between(m.target, m.target, toEPSSecurity), "NCC", mappedNCC, given.NextHopChainingCount)
		}
		return
	}
	p := m.between(m.core, m.target, toEPSSecurity)
	hop := context.NextHop
	if context.Old != nil && context.Old.NextHop != nil { // the radio side still has the old keys
		hop = context.Old.NextHop
	}
	if hop != nil {
		same(p, "NCC", hop.NCC, given.NextHopChainingCount)
		sameKey(p, "NH", "that of the MM Context", derive.Key(hop.NH), given.NextHopParameter)
	}
	checkS1APCapabilities(p, context, request.UESecurityCapabilities, request.NRUESecurityCapabilities)
	checkEquipment(p.by("TS 36.413 9.2.3.38"), context, (*uint64)(request.MaskedIMEISV))
}

// isUnauthenticated reports an emergency call with no integrity protection. The
// RAN is then told that the UE has only the null algorithms (TS 33.401 15.2.2).
func isUnauthenticated(context *gtpv2.EPSContext) bool { return context.NASIntegrity == 0 }

func checkS1APCapabilities(p pair, context *gtpv2.EPSContext, eutra s1ap.UESecurityCapabilities, nr *s1ap.NRUESecurityCapabilities) {
	if isUnauthenticated(context) {
		return
	}
	p = p.by("TS 36.413 9.2.1.40")
	sameAlgorithms(p, "E", context.UE.NetworkCapability, eutra.EncryptionAlgorithms, eutra.IntegrityProtectionAlgorithms)
	if nr != nil {
		sameAlgorithms(p, "N", context.NRSecurityCapability, nr.NRencryptionAlgorithms, nr.NRintegrityProtectionAlgorithms)
	}
}

func checkNGAPCapabilities(p pair, context *gtpv2.EPSContext, given ngap.UESecurityCapabilities) {
	if isUnauthenticated(context) {
		return
	}
	nr := context.NRSecurityCapability
	if len(nr) == 0 {
		nr = []byte{0xe0, 0x60} // NEA0 to 2, NIA1 and 2 (TS 33.501 8.4.2 step 3)
	}
	p = p.by("TS 38.413 9.3.1.86")
	sameAlgorithms(p, "N", nr, given.NRencryptionAlgorithms, given.NRintegrityProtectionAlgorithms)
	// The UE may list its E-UTRA algorithms for 5GS apart from those for EPS.
	eutra := context.UE.NetworkCapability
	if len(nr) >= 4 && algorithmNames("EEA", nr[2]<<1) == algorithmNames("EEA", firstOctet(given.EUTRAencryptionAlgorithms)) {
		eutra = nr[2:]
	}
	sameAlgorithms(p, "E", eutra, given.EUTRAencryptionAlgorithms, given.EUTRAintegrityProtectionAlgorithms)
}

// sameAlgorithms compares algorithms 1 to 3. The bits of NAS start at algorithm 0, and those of the RAN at 1.
func sameAlgorithms(p pair, family string, nas []byte, ciphering, integrity codec.Bits) {
	if len(nas) < 2 {
		return
	}
	same(p, "ciphering capabilities", algorithmNames(family+"EA", nas[0]<<1), algorithmNames(family+"EA", firstOctet(ciphering)))
	same(p, "integrity capabilities", algorithmNames(family+"IA", nas[1]<<1), algorithmNames(family+"IA", firstOctet(integrity)))
}

func firstOctet(b codec.Bits) uint8 {
	if b.Length < 8 {
		return uint8(b.Value) << (8 - b.Length)
	}
	return uint8(b.Value >> (b.Length - 8))
}

// algorithmNames reads a bitmap whose highest bit is algorithm 1.
func algorithmNames(family string, bitmap uint8) string {
	var names []string
	for i := range 3 {
		if bitmap&(0x80>>i) != 0 {
			names = append(names, fmt.Sprint(family, i+1))
		}
	}
	return fmt.Sprint(names)
}

func checkEquipment(p pair, context *gtpv2.EPSContext, found *uint64) {
	if expected, ok := follow.MaskedIMEISV(context.UE.MEI); ok && found != nil && expected != *found {
		p.differ("masked IMEISV", fmt.Sprintf("%016x", expected), fmt.Sprintf("%016x", *found))
	}
}

func (m *move) checkGNBSecurity(context *gtpv2.EPSContext, request *ngap.HandoverRequest) {
	alone := m.between(m.target, m.target, to5GSSecurity)
	same(alone, "NCC", 0, request.SecurityContext.NextHopChainingCount)
	if request.NewSecurityContextInd == nil {
		alone.differ("New Security Context Indicator", "true", "none")
	}
	const containerOctets = 8
	if len(request.NASC) < containerOctets {
		alone.by("TS 24.501 9.11.2.9").differ("NAS container", "8 octets", fmt.Sprint(len(request.NASC), " octets"))
	}
	if context == nil {
		return
	}
	p := m.between(m.core, m.target, to5GSSecurity)
	checkNGAPCapabilities(p, context, request.UESecurityCapabilities)
	checkEquipment(p.by("TS 38.413 9.3.1.54"), context, (*uint64)(request.MaskedIMEISV))
	if context.NextHop == nil {
		m.between(m.core, m.core, to5GSSecurity).differ("NH", "one with its NCC", "none")
		return
	}
	kamf := derive.MappedKAMF(context.KASME, context.NextHop.NH)
	sameKey(p, "the gNB's key", "the one that follows from KASME and NH", derive.TemporaryKgNB(kamf), request.SecurityContext.NextHopNH)
	if len(request.NASC) >= containerOctets {
		checkNASContainer(p.about("NAS container"), context, kamf, request.NASC)
	}
}

// checkNASContainer reads TS 24.501 9.11.2.9: the MAC, the algorithms, and then NCC, TSC and KSI in one octet.
func checkNASContainer(p pair, context *gtpv2.EPSContext, kamf derive.Key, container []byte) {
	const macOctets, mappedContext, bearer3GPP, downlink = 4, 0x08, 1, 1
	integrity, keys := container[macOctets]&0xf, container[macOctets+1]
	same(p, "NCC", context.NextHop.NCC, keys>>4&7)
	same(p, "KSI", context.KSI, keys&7)
	if keys&mappedContext == 0 {
		p.differ("security context type", "mapped", "native")
	}
	key := derive.IntegrityKey5GS(kamf, integrity)
	mac, err := ue.MAC(integrity, key, derive.HandoverCount, bearer3GPP, downlink, container[macOctets:])
	if err == nil && integrity != 0 && !bytes.Equal(mac, container[:macOctets]) {
		p.differ("MAC", "the one that follows from KASME and NH", "another")
	}
}

// checkSRVCC holds what the MME_SRVCC tells the MSC against what it had from the AMF.
func (m *move) checkSRVCC() {
	relocation, ok := decoded[*gtpv2.ForwardRelocationRequest](m.core)
	if !ok || m.to != follow.UTRAN {
		return
	}
	for e, request := range each[*gtpv2.SRVCCPSToCSRequest](m.events) {
		p := m.between(m.core, e, "TS 23.216 6.5.4")
		sameIfBoth(p, "STN-SR", relocation.STNSR, request.STNSR)
		sameIfBoth(p, "C-MSISDN", relocation.CMSISDN, request.CMSISDN)
		if target, rnc := relocation.TargetIdentification, request.TargetRNCID; target != nil && target.RNC != nil && rnc != nil {
			same(p, "target RNC", target.RNC.ID, rnc.ID)
			same(p, "target LAC", target.RNC.LAC, rnc.LAC)
			same(p, "target PLMN", target.RNC.PLMN, rnc.PLMN)
		}
		if context, given := relocation.MMContext.EPS, request.EUTRANMMContext; context != nil && given != nil {
			p = p.by("TS 33.501 J.1.2")
			same(p, "KSI", context.KSI, given.KSI)
			keys := derive.Key(append(given.CK[:], given.IK[:]...))
			sameKey(p, "CK and IK", "those that follow from KASME", derive.SRVCCKeys(context.KASME, context.DownlinkCount), keys)
		}
	}
}

func sameIfBoth[T comparable](p pair, subject string, expected, found *T) {
	if expected != nil && found != nil {
		same(p, subject, *expected, *found)
	}
}
