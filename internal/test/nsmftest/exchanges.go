package nsmftest

import (
	"slices"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
	"github.com/interwork/interwork/ngap"
)

// Exchanges returns every step in each of its forms.
func Exchanges() []Exchange {
	return slices.Concat(toEPS(), creations(), to5GS(), endings(), assignments())
}

const (
	plmnJSON = `{"mcc":"999","mnc":"123"}`
	amfJSON  = `"servingNfId":"5a0b7c1e-0000-4000-8000-00000000a3f1", "guami":{"plmnId":` + plmnJSON + `,"amfId":"cafe55"},
		"servingNetwork":` + plmnJSON + `, "smContextStatusUri":"http://amf.example/status"`
	creationJSON = amfJSON + `, "supi":"imsi-999123000000001", "pei":"imeisv-0123456789012345", "gpsi":"msisdn-15555550100",
		"anType":"3GPP_ACCESS"`
	n2JSON  = `"n2SmInfo":{"contentId":"n2SmInfo"}, "n2SmInfoType":`
	arpJSON = `{"priorityLevel":2,"preemptCap":"MAY_PREEMPT","preemptVuln":"NOT_PREEMPTABLE"}`
)

var (
	plmn = ident.MustParsePLMN("999-123")
	amf  = nsmf.AMF{
		ID:        "5a0b7c1e-0000-4000-8000-00000000a3f1",
		GUAMI:     ident.GUAMI{PLMN: plmn, AMFRegionID: 0xca, AMFSetID: 0x3f9, AMFPointer: 0x15},
		StatusURI: "http://amf.example/status",
	}
	subscriber = n26.Subscriber{IMSI: ident.MustParseIMSI("999123000000001"), MEI: "0123456789012345", MSISDN: "15555550100"}
	slice      = ident.SNSSAI{SST: 1, HasSD: true, SD: 0x7b}
	arp        = mapping.ARP{Priority: 2, MayPreempt: true}
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func n3Tunnel() ngap.UPTransportLayerInformation {
	return must(mapping.TunnelToNGAP(Tunnel(0, 0x52, 4).Endpoint()))
}

func viaSGW() n26.BearerSetup {
	return n26.BearerSetup{EBI: new(gtpv2.EBI(6)), SGWDownlinkFTEID: Tunnel(gtpv2.InterfaceSGWUPFDownlinkForwarding, 0x36, 5)}
}

func bufferedBearers() []gtpv2.ContextAcknowledgeBearerContext {
	return []gtpv2.ContextAcknowledgeBearerContext{{EBI: 6, ForwardingFTEID: *viaSGW().SGWDownlinkFTEID}}
}

func toEPS() []Exchange {
	command := must((&ngap.HandoverCommandTransfer{
		DLForwardingUPTNLInformation: new(n3Tunnel()),
		QosFlowToBeForwardedList:     ngap.QosFlowToBeForwardedList{{QosFlowIdentifier: 1}},
	}).Encode())
	viaRAN := n26.BearerSetup{EBI: new(gtpv2.EBI(6)), ENodeBDownlinkFTEID: Tunnel(gtpv2.InterfaceRANDownlinkForwarding, 0x46, 6)}
	noTunnel := n26.BearerSetup{EBI: new(gtpv2.EBI(7))}
	everything := n26.Capabilities{NonIP: true, Ethernet: true, UPIntegrity: true}

	return []Exchange{
		with(nsmf.Retrieve{Session: Session, Target: everything, NotToTransfer: mapping.EBIs(1, 15)}, nsmf.Retrieved{PDNConnection: Connection()}, Exchange{
			Name: "retrieve", Operation: "retrieve", Status: 200,
			RequestJSON:  `{"targetMmeCap":{"nonIpSupported":true,"ethernetSupported":true,"upipSupported":true}, "notToTransferEbiList":[1,15]}`,
			ResponseJSON: `{"ueEpsPdnConnection":` + Base64(connectionHex) + `}`,
		}),
		with(nsmf.Retrieve{Session: Session, Target: n26.Capabilities{Ethernet: true}}, nsmf.Retrieved{PDNConnection: Connection(), DataWaiting: true}, Exchange{
			Name: "retrieve with data waiting", Operation: "retrieve", Status: 200,
			RequestJSON:  `{"targetMmeCap":{"ethernetSupported":true}}`,
			ResponseJSON: `{"ueEpsPdnConnection":` + Base64(connectionHex) + `, "dlDataWaitingInd":true}`,
		}),
		with(nsmf.Forward{Session: Session, Forwarding: n26.IndirectForwarding, Bearers: []n26.BearerSetup{noTunnel, viaSGW()}}, n26.ForwardingResponse{Session: Session, Transfer: command}, Exchange{
			Name: "forward", Operation: "modify", Status: 200,
			RequestJSON:  `{"dataForwarding":true, "epsBearerSetup":[` + Base64(noTunnelHex) + `,` + Base64(viaSGWHex) + `]}`,
			ResponseJSON: `{"dataForwarding":true, ` + n2JSON + `"HANDOVER_CMD"}`, ResponsePart: command,
		}),
		with(nsmf.Forward{Session: Session, Forwarding: n26.DirectForwarding, Bearers: []n26.BearerSetup{viaRAN}}, n26.ForwardingResponse{Session: Session}, Exchange{
			Name: "forward directly", Operation: "modify", Status: 200,
			RequestJSON:  `{"dataForwarding":true, "epsBearerSetup":[` + Base64(viaRANHex) + `]}`,
			ResponseJSON: `{"dataForwarding":false}`,
		}),
		plain(nsmf.ForwardBuffered{Session: Session, FTEID: viaSGW().SGWDownlinkFTEID}, Exchange{
			Name: "forward buffered data", Operation: "modify", Status: 204,
			RequestJSON: `{"forwardingFTeid":` + Base64(forwardingHex) + `}`,
		}),
		plain(nsmf.ForwardBuffered{Session: Session, Bearers: bufferedBearers()}, Exchange{
			Name: "forward buffered data by bearer", Operation: "modify", Status: 204,
			RequestJSON: `{"forwardingBearerContexts":[` + Base64(bufferedHex) + `]}`,
		}),
	}
}

func creations() []Exchange {
	setup := must((&ngap.PDUSessionResourceSetupRequestTransfer{
		ULNGUUPTNLInformation: n3Tunnel(),
		PDUSessionType:        ngap.PDUSessionTypeIPv4,
		QosFlowSetupRequestList: ngap.QosFlowSetupRequestList{{
			QosFlowIdentifier:         1,
			QosFlowLevelQosParameters: must(mapping.FlowQoSToNGAP(mapping.FlowQoS{FiveQI: 5, ARP: arp})),
			ERABID:                    new(ngap.ERABID(6)),
		}},
	}).Encode())
	idle := nsmf.Create{CreateRequest: n26.CreateRequest{PDNConnection: Connection()}, AMF: amf, Subscriber: subscriber}
	idleJSON := creationJSON + `, "ueEpsPdnConnection":` + Base64(connectionHex)
	dormant := n26.CreateResponse{Session: Session, SNSSAI: slice, Bearers: mapping.EBIs(6), ARPs: map[mapping.EBI]mapping.ARP{6: arp}}
	dormantJSON := `"pduSessionId":2, "sNssai":{"sst":1,"sd":"00007b"}, "allocatedEbiList":[{"epsBearerId":6,"arp":` + arpJSON + `}]`
	active, activeJSON := dormant, dormantJSON+`, `+n2JSON+`"PDU_RES_SETUP_REQ"`
	active.Transfer = setup

	handover := idle
	handover.Handover, handover.Forwarding = true, n26.IndirectForwarding
	handover.Target = mapping.Target{Kind: mapping.TargetGNB, PLMN: plmn, ID: 0x101, IDBits: 22, AreaCode: 0x2a}
	handoverJSON := idleJSON + `, "hoState":"PREPARING", "targetId":{
		"ranNodeId":{"plmnId":` + plmnJSON + `,"gNbId":{"bitLength":22,"gNBValue":"000101"}}, "tai":{"plmnId":` + plmnJSON + `,"tac":"00002a"}}`

	roaming, visited := handover, active
	roaming.Forwarding, roaming.HomeSMF, roaming.SNSSAI = n26.DirectForwarding, "http://smf.example/nsmf-pdusession/v1", &ident.SNSSAI{SST: 2}
	visited.HomeRouted = true

	// The status is the example of TS 29.502 table 6.1.6.3.2-1.
	wanted, waiting := idle, idle
	wanted.Activate, wanted.BearerStatus = []mapping.SessionID{1, 2}, new(mapping.EBIs(2, 5, 6, 9))
	waiting.DataWaiting = true

	establishment := Hex("2e 02 01 c1 ffff") // TS 24.501 8.3.1
	existing := nsmf.CreateExisting{Session: Session, DNN: "ims", SNSSAI: slice, N1: establishment, AMF: amf, Subscriber: subscriber}
	existingJSON := creationJSON + `, "pduSessionId":2, "dnn":"ims", "sNssai":{"sst":1,"sd":"00007b"}, "n1SmMsg":{"contentId":"n1SmMsg"}`
	emergency := existing
	emergency.Emergency, emergency.Subscriber.Unauthenticated = true, true

	return []Exchange{
		with(handover, active, Exchange{
			Name: "create", Operation: "sm-contexts", Status: 201,
			RequestJSON:  `{` + handoverJSON + `, "directForwardingFlag":false, "indirectForwardingFlag":true}`,
			ResponseJSON: `{` + activeJSON + `, "hoState":"PREPARING"}`, ResponsePart: setup,
		}),
		with(roaming, visited, Exchange{
			Name: "create at a V-SMF", Operation: "sm-contexts", Status: 201,
			RequestJSON: `{` + handoverJSON + `, "directForwardingFlag":true, "indirectForwardingFlag":false,
				"hSmfUri":"http://smf.example/nsmf-pdusession/v1", "sNssai":{"sst":2}}`,
			ResponseJSON: `{` + activeJSON + `, "hoState":"PREPARING"}`, ResponsePart: setup,
		}),
		with(idle, dormant, Exchange{
			Name: "create idle", Operation: "sm-contexts", Status: 201,
			RequestJSON: `{` + idleJSON + `}`, ResponseJSON: `{` + dormantJSON + `}`,
		}),
		with(wanted, active, Exchange{
			Name: "create idle and activate", Operation: "sm-contexts", Status: 201,
			RequestJSON:  `{` + idleJSON + `, "pduSessionsActivateList":[1,2], "epsBearerCtxStatus":"6402"}`,
			ResponseJSON: `{` + activeJSON + `, "upCnxState":"ACTIVATING"}`, ResponsePart: setup,
		}),
		with(waiting, active, Exchange{
			Name: "create idle with data waiting", Operation: "sm-contexts", Status: 201,
			RequestJSON:  `{` + idleJSON + `, "dlDataWaitingInd":true}`,
			ResponseJSON: `{` + activeJSON + `, "upCnxState":"ACTIVATING"}`, ResponsePart: setup,
		}),
		plain(existing, Exchange{
			Name: "create existing", Operation: "sm-contexts", Status: 201,
			RequestJSON: `{` + existingJSON + `, "requestType":"EXISTING_PDU_SESSION"}`, RequestPart: establishment,
			ResponseJSON: `{"pduSessionId":2}`,
		}),
		plain(emergency, Exchange{
			Name: "create existing emergency", Operation: "sm-contexts", Status: 201,
			RequestJSON: `{` + existingJSON + `, "requestType":"EXISTING_EMERGENCY_PDU_SESSION", "unauthenticatedSupi":true}`, RequestPart: establishment,
			ResponseJSON: `{"pduSessionId":2}`,
		}),
	}
}

func to5GS() []Exchange {
	admitted := must((&ngap.HandoverRequestAcknowledgeTransfer{
		DLNGUUPTNLInformation:    n3Tunnel(),
		QosFlowSetupResponseList: ngap.QosFlowListWithDataForwarding{{QosFlowIdentifier: 1}},
	}).Encode())
	failed := must((&ngap.HandoverResourceAllocationUnsuccessfulTransfer{
		Cause: ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetworkRadioResourcesNotAvailable)},
	}).Encode())
	setUp := must((&ngap.PDUSessionResourceSetupResponseTransfer{DLQosFlowPerTNLInformation: ngap.QosFlowPerTNLInformation{
		UPTransportLayerInformation: n3Tunnel(),
		AssociatedQosFlowList:       ngap.AssociatedQosFlowList{{QosFlowIdentifier: 1}},
	}}).Encode())

	// TS 29.274 8.132: flags, RAT, EBI, two times in seconds since 1900, then octets down and up.
	const usageHex = "c9 001b 00  01 00 06  83aa7e80 83aa7ebc  00000000000003e8 00000000000007d0"
	usage := n26.CompleteRequest{Session: Session, Usage: []gtpv2.SecondaryRATUsageDataReport{{
		IRPGW: true, EBI: 6, Start: time.Unix(0, 0).UTC(), End: time.Unix(60, 0).UTC(), DownlinkOctets: 1000, UplinkOctets: 2000,
	}}}

	return []Exchange{
		with(nsmf.Prepare{Session: Session, Admitted: admitted}, []n26.BearerSetup{viaSGW()}, Exchange{
			Name: "prepare", Operation: "modify", Status: 200,
			RequestJSON: `{"hoState":"PREPARED", ` + n2JSON + `"HANDOVER_REQ_ACK"}`, RequestPart: admitted,
			ResponseJSON: `{"hoState":"PREPARED", "epsBearerSetup":[` + Base64(viaSGWHex) + `]}`,
		}),
		with(nsmf.Prepare{Session: Session, Failed: failed}, []n26.BearerSetup(nil), Exchange{
			Name: "prepare failed", Operation: "modify", Status: 403,
			RequestJSON: `{"hoState":"PREPARED", ` + n2JSON + `"HANDOVER_RES_ALLOC_FAIL"}`, RequestPart: failed,
			ResponseJSON: `{"error":{"status":403,"cause":"HANDOVER_RESOURCE_ALLOCATION_FAILURE"}}`,
		}),
		with(nsmf.Prepare{Session: Session, Failed: failed}, []n26.BearerSetup{{EBI: new(gtpv2.EBI(7))}}, Exchange{
			Name: "prepare failed, and the session is kept", Operation: "modify", Status: 200,
			RequestJSON: `{"hoState":"PREPARED", ` + n2JSON + `"HANDOVER_RES_ALLOC_FAIL"}`, RequestPart: failed,
			ResponseJSON: `{"hoState":"PREPARED", "epsBearerSetup":[` + Base64(noTunnelHex) + `]}`,
		}),
		plain(nsmf.Complete{CompleteRequest: n26.CompleteRequest{Session: Session}}, Exchange{
			Name: "complete", Operation: "modify", Status: 200,
			RequestJSON: `{"hoState":"COMPLETED"}`, ResponseJSON: `{"hoState":"COMPLETED"}`,
		}),
		plain(nsmf.Complete{CompleteRequest: usage, AMF: amf}, Exchange{
			Name: "complete with usage, at another AMF", Operation: "modify", Status: 200,
			RequestJSON:  `{"hoState":"COMPLETED", ` + amfJSON + `, "secondaryRatUsageDataReportContainer":[` + Base64(usageHex) + `]}`,
			ResponseJSON: `{"hoState":"COMPLETED"}`,
		}),
		with(nsmf.Activate{Session: Session, Transfer: setUp}, n26.BufferedData{Session: Session, Bearers: bufferedBearers()}, Exchange{
			Name: "activate", Operation: "modify", Status: 200,
			RequestJSON: `{` + n2JSON + `"PDU_RES_SETUP_RSP"}`, RequestPart: setUp,
			ResponseJSON: `{"upCnxState":"ACTIVATED", "forwardingBearerContexts":[` + Base64(bufferedHex) + `]}`,
		}),
	}
}

func endings() []Exchange {
	return []Exchange{
		plain(nsmf.Cancel{Session: Session}, Exchange{
			Name: "cancel to 5GS", Operation: "modify", Status: 200,
			RequestJSON: `{"hoState":"CANCELLED", "cause":"HO_CANCEL"}`, ResponseJSON: `{"hoState":"CANCELLED"}`,
		}),
		plain(nsmf.Cancel{Session: Session, Failed: true}, Exchange{
			Name: "failure to 5GS", Operation: "modify", Status: 200,
			RequestJSON: `{"hoState":"CANCELLED", "cause":"HO_FAILURE"}`, ResponseJSON: `{"hoState":"CANCELLED"}`,
		}),
		plain(nsmf.Cancel{Session: Session, ToEPS: true}, Exchange{
			Name: "cancel to EPS", Operation: "modify", Status: 200,
			RequestJSON: `{"cause":"HO_CANCEL", "dataForwarding":false, "epsBearerSetup":[]}`, ResponseJSON: `{"dataForwarding":false}`,
		}),
		plain(nsmf.Cancel{Session: Session, ToEPS: true, Failed: true}, Exchange{
			Name: "failure to EPS", Operation: "modify", Status: 204,
			RequestJSON: `{"cause":"HO_FAILURE", "epsBearerSetup":[]}`,
		}),
		plain(nsmf.Release{Session: Session, Cause: "REL_DUE_TO_PS_TO_CS_HO"}, Exchange{
			Name: "release", Operation: "release", Status: 204,
			RequestJSON: `{"cause":"REL_DUE_TO_PS_TO_CS_HO"}`,
		}),
		plain(nsmf.Release{Session: Session, VisitedOnly: true}, Exchange{
			Name: "release at a V-SMF", Operation: "release", Status: 204,
			RequestJSON: `{"vsmfReleaseOnly":true}`,
		}),
	}
}

func assignments() []Exchange {
	const lowJSON = `{"priorityLevel":15,"preemptCap":"NOT_PREEMPT","preemptVuln":"PREEMPTABLE"}`
	low := mapping.ARP{Priority: 15, Preemptable: true}
	assignment := mapping.EBIAssignment{
		Session: Session, Assigned: []mapping.AssignedEBI{{EBI: 6, ARP: arp}}, Failed: []mapping.ARP{low}, Released: mapping.EBIs(9),
	}
	return []Exchange{
		with(nsmf.AssignEBIs{Session: Session, ARPs: []mapping.ARP{arp, low}, Released: mapping.EBIs(9)}, assignment, Exchange{
			Name: "assign EBIs", Operation: "assign-ebi", Status: 200,
			RequestJSON:  `{"pduSessionId":2, "arpList":[` + arpJSON + `,` + lowJSON + `], "releasedEbiList":[9]}`,
			ResponseJSON: `{"pduSessionId":2, "assignedEbiList":[{"epsBearerId":6,"arp":` + arpJSON + `}], "failedArpList":[` + lowJSON + `], "releasedEbiList":[9]}`,
		}),
		with(nsmf.RevokeEBIs{Session: Session, EBIs: mapping.EBIs(6)}, mapping.EBIs(6, 7), Exchange{
			Name: "revoke EBIs", Operation: "modify", Status: 200,
			RequestJSON: `{"revokeEbiList":[6]}`, ResponseJSON: `{"releaseEbiList":[6,7]}`,
		}),
	}
}
