package main

import (
	"net/netip"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/pfcp"
)

// nodes are a network and all that is attached to it.
type nodes struct {
	*network
	gnb      *gnb
	amf      *amf
	smf      *smf
	upf      *upf
	sgw      *sgw
	mme      *mme
	enb      *enb
	mmeSRVCC *mmeSRVCC
}

// newNodes returns a network in which the UE is connected in 5GS.
func newNodes() *nodes {
	n := &nodes{network: &network{}}
	n.smf = &smf{link: n.link(smfAddr)}
	n.amf, n.upf, n.gnb = newAMF(n.link(amfAddr), n.smf), newUPF(n.link(upfAddr)), newGNB(n.link(gnbAddr))
	n.mme, n.sgw, n.enb = newMME(n.link(mmeAddr)), newSGW(n.link(sgwAddr)), newENB(n.link(enbAddr))
	n.mmeSRVCC = &mmeSRVCC{link: n.link(mmeAddr)}
	n.receivers = map[netip.Addr]receiver{gnbAddr: n.gnb, amfAddr: n.amf, smfAddr: n.smf, upfAddr: n.upf, sgwAddr: n.sgw, mmeAddr: n.mme, enbAddr: n.enb}

	ue := &n.amf.ue
	ue.Subscriber, ue.GUTI, ue.Security, ue.RANUENGAPID = subscriber(), guti5G, security5GS(), gnbUEID
	n.gnb.amfUEID = ue.AMFUENGAPID
	for _, sm := range sessions() {
		ue.Sessions = append(ue.Sessions, n26.AMFSession{ID: sm.ID, SNSSAI: sm.SNSSAI})
		n.smf.sessions = append(n.smf.sessions, sm)
		n.upf.sessions[sm.SEID] = &upfSession{smfSEID: 0x300 + uint64(sm.ID), downlinks: map[pfcp.FARID]ident.TunnelEndpoint{}}

		// A session gets its EBIs when it is established, long before any move.
		if _, _, err := n.smf.config.Policy.AssignEBIs(&ue.Bearers, sm.Session); err != nil {
			panic(err)
		}
		sm.Bearers = must(mapping.NewBearerTable(slices.Collect(ue.Bearers.Session(sm.ID))...))
		for b := range sm.Bearers.All() {
			sm.BearerUplinks[b.EBI] = tunnel(upfAddr, core, b.EBI)
			n.upf.sessions[sm.SEID].downlinks[downlinkFAR(b.EBI)] = sm.Downlink
		}
	}
	return n
}

// The preludes. What they set directly stands for procedures within one system.

func connectedInEPS(n *nodes) []phase {
	return append(handoverToEPS(n), during("the UE settles in EPS", n.settleInEPS))
}

func idleIn5GS(n *nodes) []phase {
	n.amf.ue.Security.UplinkCount-- // the UE's request will have the count of 12
	for _, sm := range n.smf.sessions {
		sm.Downlink = ident.TunnelEndpoint{}
		clear(n.upf.sessions[sm.SEID].downlinks)
	}
	return nil
}

func idleInEPS(n *nodes) []phase {
	idleIn5GS(n)
	return append(idleToEPS(n), during("the UE settles in EPS", n.settleInEPS, func() error {
		keys := &n.mme.ue.Security
		keys.UplinkCount, keys.NH, keys.NCC = keys.UplinkCount-1, security.Key{}, 0
		return nil
	}))
}

// settleInEPS stands for an authentication and a new GUTI, while the AMF forgets the UE.
func (n *nodes) settleInEPS() error {
	n.mme.ue.Security, n.mme.ue.GUTI, n.mme.ue.SGWName = securityEPS(), guti, "sgw.example.net"
	n.amf.ue = newAMFContext()
	return nil
}

func inVoiceCall(n *nodes) []phase {
	ue := &n.amf.ue
	ue.STNSR, ue.CMSISDN = &gtpv2.STNSR{NANPI: internationalE164, Digits: "15555550199"}, ue.MSISDN
	ue.SRVCCCapability = &gtpv2.AdditionalMMContextForSRVCC{
		Classmark2:      classmark2,
		SupportedCodecs: []byte{0x04, 0x02, 0x60, 0x04}, // UMTS: AMR, AMR 2 and AMR-WB
	}
	n.receivers[mmeAddr] = n.mmeSRVCC
	return nil
}
