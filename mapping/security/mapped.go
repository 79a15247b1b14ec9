package security

import "cmp"

// FromAMF is the outcome, at the source AMF, of a handover out of 5GS.
type FromAMF struct {
	// Source is the 5G context with its downlink count advanced. The AMF keeps
	// it once Mapped is sent, even if the handover then fails, so that it never
	// derives the same key twice.
	Source Context5GS
	// Mapped goes to the MME in the Forward Relocation Request.
	Mapped ContextEPS
	// Container goes to the UE in the NGAP Handover Command, as NAS Security
	// Parameters from NG-RAN.
	Container N1ToS1Container
}

// HandoverToEPS maps a 5G context for a handover to E-UTRAN (TS 33.501 8.3.2
// step 2). KASME' comes from the downlink count, which then advances in both
// contexts. NH is the second in the chain from the initial KeNB, so NCC is 2.
func HandoverToEPS(source Context5GS) (FromAMF, error) {
	advanced, err := source.spendDownlinkCount()
	if err = cmp.Or(err, source.checkEPSAlgorithms()); err != nil {
		return FromAMF{}, err
	}
	mapped := advanced.toEPS(source.KAMF.fromCount(deriveHandoverKASME, source.DownlinkCount))
	mapped = mapped.chainedFrom(mapped.KASME.fromCount(deriveKeNB, handoverCount), 0)
	mapped = mapped.chainedFrom(mapped.NH, mapped.NCC)
	return FromAMF{advanced, mapped, N1ToS1Container{SequenceNumber: uint8(source.DownlinkCount)}}, nil
}

// SRVCC maps a 5G context for a voice call's handover to UTRAN (TS 33.501 J.1.2).
// Mapped holds KASME_SRVCC, no NH, and counts of zero, the value from which the
// MME derives the MSC's keys. Container holds only four bits of the count.
func SRVCC(source Context5GS) (FromAMF, error) {
	advanced, err := source.spendDownlinkCount()
	if err != nil {
		return FromAMF{}, err
	}
	mapped := source.toEPS(source.KAMF.fromCount(deriveSRVCCKASME, source.DownlinkCount))
	mapped.UplinkCount, mapped.DownlinkCount = 0, 0
	return FromAMF{advanced, mapped, N1ToS1Container{SequenceNumber: uint8(source.DownlinkCount) & 0x0f}}, nil
}

// SRVCCKeys returns CK_SRVCC and IK_SRVCC, which the MME_SRVCC derives for the
// MSC from the context that SRVCC mapped (TS 33.501 J.1.2 step 4, TS 33.401 A.12).
// The count in the derivation is zero, whatever the context holds.
func SRVCCKeys(mapped ContextEPS) (Keys, error) {
	if err := mapped.Validate(); err != nil {
		return Keys{}, err
	}
	both := mapped.KASME.kdf(deriveSRVCCKeys, countOctets(0))
	return Keys{
		Ciphering: AlgorithmKey{hide(both[:algorithmKeySize])},
		Integrity: AlgorithmKey{hide(both[algorithmKeySize:])},
	}, nil
}

// IdleToEPS maps a 5G context for a Context Response (TS 33.501 8.5.2 step 5).
// source.UplinkCount must be the count of the TAU or Attach Request, as
// VerifyRequest leaves it. The result has no NH.
func IdleToEPS(source Context5GS) (ContextEPS, error) {
	if err := cmp.Or(source.Validate(), source.checkEPSAlgorithms()); err != nil {
		return ContextEPS{}, err
	}
	return source.toEPS(source.KAMF.fromCount(deriveIdleKASME, source.UplinkCount)), nil
}

// toEPS follows TS 33.501 8.6.1.
func (c Context5GS) toEPS(kasme Key) ContextEPS {
	return ContextEPS{
		KASME:         kasme,
		KSI:           c.KSI.mapped(),
		UplinkCount:   c.UplinkCount,
		DownlinkCount: c.DownlinkCount,
		Algorithms:    c.EPSAlgorithms,
	}
}

// AtAMF is the outcome, at the target AMF, of a handover from EPS.
type AtAMF struct {
	// Mapped is the context to keep, and to delete if the handover fails. Its NH
	// follows KgNB, at NCC 1, and Container has used up downlink count 0.
	Mapped Context5GS
	// KgNB is the temporary key. The NGAP Handover Request carries it as NH with
	// NCC 0, beside the New Security Context Indicator.
	KgNB Key
	// Container goes to the UE in the NGAP Handover Request, as NASC.
	Container S1ToN1Container
}

// HandoverTo5GS maps the EPS context of a Forward Relocation Request, which must
// have an NH (TS 33.501 8.4.2 steps 3 and 4). selected are the 5G NAS algorithms,
// as Preference.Select returns them. If source has integrity protection they must
// have it too, except for a caller with no ciphers at all, whose mac is nil.
//
// A UE simulator makes the same call with the container's algorithms and the NH
// of its NCC, and compares the containers.
func HandoverTo5GS(source ContextEPS, selected Algorithms, mac MACFunc) (AtAMF, error) {
	if err := cmp.Or(source.validateConnected(), root(selected.check(""), "Algorithms")); err != nil {
		return AtAMF{}, err
	}
	if err := source.checkSelected(selected); err != nil && mac != nil {
		return AtAMF{}, err
	}
	mapped := source.to5GS(source.KASME.fromKey(deriveHandoverKAMF, source.NH), selected)
	container := S1ToN1Container{Algorithms: selected, NCC: source.NCC, KSI: mapped.KSI}
	var err error
	if container.MAC, err = mapped.protection(mac).sign(handoverCount, downlink, container.appendSigned(nil)); err != nil {
		return AtAMF{}, err
	}
	mapped.DownlinkCount++
	kgNB := mapped.KAMF.kgNB(handoverCount)
	return AtAMF{mapped.chainedFrom(kgNB, 0), kgNB, container}, nil
}

// IdleTo5GS maps the EPS context of a Context Response (TS 33.501 8.2), whose
// UplinkCount is that of the TAU or Attach Request inside the Registration
// Request. The AMF takes the result into use with a Security Mode Command. If
// source has integrity protection, selected must have it too.
func IdleTo5GS(source ContextEPS, selected Algorithms) (Context5GS, error) {
	if err := cmp.Or(source.Validate(), root(selected.check(""), "Algorithms"), source.checkSelected(selected)); err != nil {
		return Context5GS{}, err
	}
	return source.to5GS(source.KASME.fromCount(deriveIdleKAMF, source.UplinkCount), selected), nil
}

// to5GS follows TS 33.501 8.6.2: both counts start at zero.
func (c ContextEPS) to5GS(kamf Key, selected Algorithms) Context5GS {
	return Context5GS{KAMF: kamf, KSI: c.KSI.mapped(), Algorithms: selected, EPSAlgorithms: c.Algorithms}
}
