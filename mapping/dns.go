package mapping

import (
	"fmt"

	"github.com/interwork/interwork/ident"
)

// fqdn puts labels under the PLMN's domain, in which the MNC always has three
// digits (TS 23.003 19.2, 28.2).
func fqdn(p ident.PLMN, labels string, args ...any) (string, error) {
	if err := checkPLMN(p); err != nil {
		return "", err
	}
	return fmt.Sprintf(labels+".mnc%03s.mcc%s.3gppnetwork.org", append(args, p.MNC(), p.MCC())...), nil
}

// MMEFQDN returns the DNS name of an MME (TS 23.003 19.4.2.4). In idle mode it
// leads to the old node, be that an MME or an AMF under its mapped GUMMEI.
func MMEFQDN(g ident.GUMMEI) (string, error) {
	return fqdn(g.PLMN, "mmec%02x.mmegi%04x.mme.epc", g.MMECode, g.MMEGroupID)
}

// MMEPoolFQDN returns the DNS name of the pool that an MME is in (TS 23.003 19.4.2.4).
func MMEPoolFQDN(g ident.GUMMEI) (string, error) {
	return fqdn(g.PLMN, "mmegi%04x.mme.epc", g.MMEGroupID)
}

// AMFFQDN returns the DNS name of an AMF instance (TS 23.003 28.3.2.8).
func AMFFQDN(g ident.GUAMI) (string, error) {
	if err := checkGUAMI(g); err != nil {
		return "", err
	}
	return fqdn(g.PLMN, "pt%02x.set%03x.region%02x.amfi.5gc", g.AMFPointer, g.AMFSetID, g.AMFRegionID)
}

// AMFSetFQDN returns the DNS name of the set that an AMF is in (TS 23.003 28.3.2.7).
func AMFSetFQDN(g ident.GUAMI) (string, error) {
	if err := checkGUAMI(g); err != nil {
		return "", err
	}
	return fqdn(g.PLMN, "set%03x.region%02x.amfset.5gc", g.AMFSetID, g.AMFRegionID)
}

// TAIFQDN returns the DNS name of an EPS tracking area (TS 23.003 19.4.2.3), by
// which an AMF finds the MME for a handover.
func TAIFQDN(t ident.TAI) (string, error) {
	return fqdn(t.PLMN, "tac-lb%02x.tac-hb%02x.tac.epc", uint8(t.TAC), t.TAC>>8)
}

// TAI5GFQDN returns the DNS name of a 5GS tracking area (TS 23.003 28.3.2.6), by
// which an MME finds the AMF for a handover.
func TAI5GFQDN(t ident.TAI5G) (string, error) {
	if err := checkTAI5G(t); err != nil {
		return "", err
	}
	return fqdn(t.PLMN, "tac-lb%02x.tac-mb%02x.tac-hb%02x.5gstac.5gc", uint8(t.TAC), uint8(t.TAC>>8), t.TAC>>16)
}

// ENBFQDN returns the DNS name of an eNB (TS 23.003 19.4.2.10).
func ENBFQDN(p ident.PLMN, enbID uint32) (string, error) {
	if enbID >= 1<<28 {
		return "", invalid("eNB ID %#x has over 28 bits", enbID)
	}
	return fqdn(p, "enb%04x.enb.epc", enbID)
}

// RNCFQDN returns the DNS name of an RNC (TS 23.003 19.4.2.7).
func RNCFQDN(p ident.PLMN, rncID uint16) (string, error) { return fqdn(p, "rnc%04x.rnc.epc", rncID) }

// TargetFQDN returns the DNS name under which the core node that serves a
// handover's target is found: that of the selected TAI, of the RNC, or of a
// GERAN cell's routing area (TS 23.003 19.4.2.5).
func TargetFQDN(t Target) (string, error) {
	if err := t.check(); err != nil {
		return "", err
	}
	if tai, ok := t.TAI(); ok {
		return TAIFQDN(tai)
	}
	if tai, ok := t.TAI5G(); ok {
		return TAI5GFQDN(tai)
	}
	if t.Kind == TargetRNC {
		return RNCFQDN(t.PLMN, uint16(t.ID))
	}
	if !t.HasRAC {
		return "", unmappable("a GERAN cell with no RAC has no DNS name")
	}
	return fqdn(t.PLMN, "rac%04x.lac%04x.rac.epc", t.RAC, t.AreaCode)
}
