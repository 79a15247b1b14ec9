package main

import (
	"maps"
)

// The keys were computed from TS 33.501 Annex A and TS 33.401 Annex A, apart from this module.
const (
	kasmeAfterHandover = "11f08686ced80f89147f9de3023c4696826642484d2a97e9f824b4c4d55444cd"
	nhAfterHandover    = "3e5a8e8fbaf87223f08ec651dbc6096fc627ab3734deb735fdc8b8ea4e98e55f"
	temporaryKgNB      = "e5fea77901dc8005e769611f1b48b355c9f046f24ca97fc93091d68fb0558a33"
	nasContainer       = "8b8a8a8622390000"
	kasmeAfterIdle     = "7d24856064a7e3770d4677a5d10eda288123ee6b3fd4ddf2ba6a589c10aab3f4"
	kasmeSRVCC         = "dbac8b48df0c1320c9d726b93749b6cfdd441184451f30fbe4866b19a71f25f5"

	nativeKASME = "202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f"
	nativeNH    = "404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f"
)

// An expectation is what tshark finds in all the messages of one name on one path.
type expectation struct {
	procedure, path, message string
	want                     fields
}

// withConnections adds what every context on N26 says of the subscriber.
func withConnections(want fields) fields {
	maps.Copy(want, fields{
		"e212.imsi": "999123000000001", "gtpv2.apn": "internet.mnc123.mcc999.gprs ims.mnc123.mcc999.gprs", "gtpv2.ebi": "5 5 6 6 7",
		"gtpv2.ip_address_ipv4": "198.51.100.1 198.51.100.2", "gtpv2.ip_address_ipv6": "2001:db8:0:1::1",
		"gtpv2.ambr_up": "200000 1000", "gtpv2.ambr_down": "1000000 2000",
		"gtpv2.bearer_qos_label_qci": "9 5 1", "gtpv2.bearer_qos_pl": "9 9 2", "gtpv2.bearer_qos_pci": "1 1 0", "gtpv2.bearer_qos_pvi": "0 0 1",
		"gtpv2.bearer_qos_gbr_up": "0 0 65", "gtpv2.bearer_qos_gbr_down": "0 0 65", "gtpv2.bearer_qos_mbr_up": "0 0 65", "gtpv2.bearer_qos_mbr_down": "0 0 65",
		"gsm_a.gm.sm.tft.protocol_header": "0x11", "gsm_a.gm.sm.tft.port": "49170",
		"gtpv2.mm_context_unipa": "2", "gtpv2.mm_context_unc": "2", "gtpv2.mm_context_nas_ul_cnt": "12",
	})
	return want
}

func expectations() []expectation {
	const (
		timeCritical = "17" // in NGAP and in S1AP
		payloads     = "73657373696f6e20312c205146492031 73657373696f6e20312c205146492032 73657373696f6e20322c205146492033"
		qfi          = "gtp.ext_hdr.pdu_ses_con.qos_flow_id"
		toEPS, to5GS = "5gs-to-eps", "eps-to-5gs"
	)
	oldGUTI := fields{"e212.mcc": "999 999", "e212.mnc": "123 123", "gtpv2.mme_grp_id": "51966", "gtpv2.mme_code": "85", "gtpv2.m_tmsi": "c0ffee01", "nas_eps.seq_no": "12"}
	return []expectation{
		{toEPS, "gNB>AMF", "HandoverRequired", fields{
			"ngap.HandoverType": "1", "ngap.radioNetwork": timeCritical, "ngap.pLMNIdentity": "991932 991932 991932",
			"s1ap.e_RAB_ID": "5 6 7", "lte-rrc.ue_RadioAccessCapabilityInfo": "0", "sctp.dstport": "38412",
		}},
		{toEPS, "AMF>MME", "Forward Relocation Request", withConnections(fields{
			"gtpv2.mm_context_kasme": kasmeAfterHandover, "gtpv2.mm_context_nh": nhAfterHandover, "gtpv2.mm_context_ncc": "2", "gtpv2.mm_context_ksi_a": "2",
			"gtpv2.macro_enodeb_id": "0x0e0b01", "e212.mnc": "123 123 123 123", "gtpv2.CauseRadioNetwork": timeCritical,
			"s1ap.e_RAB_ID": "5 6 7", "gtpv2.reprefi": "0 0", "udp.dstport": "2123",
		})},
		{toEPS, "MME>SGW", "Create Session Request", fields{"gtpv2.apn": "internet.mnc123.mcc999.gprs ims.mnc123.mcc999.gprs", "gtpv2.teid": "0x00000000 0x00005c01"}},
		{toEPS, "MME>eNB", "HandoverRequest", fields{
			"s1ap.HandoverType": "6", "s1ap.radioNetwork": timeCritical, "s1ap.nextHopParameter": nhAfterHandover, "s1ap.nextHopChainingCount": "2",
			"s1ap.qCI": "9 5 1", "s1ap.e_RAB_GuaranteedBitrateDL": "65000", "s1ap.pre_emptionCapability": "0 0 1", "s1ap.pre_emptionVulnerability": "1 1 0",
			"s1ap.gTP_TEID": "00005a01 00005a02 00005a03", "s1ap.servingPLMN": "991932", "sctp.dstport": "36412",
		}},
		{toEPS, "eNB>MME", "HandoverRequestAcknowledge", fields{"s1ap.dL_gTP_TEID": "00007f05 00007f07"}},
		{toEPS, "MME>SGW", "Create Indirect Data Forwarding Tunnel Request", fields{"gtpv2.ebi": "5 7", "gtpv2.f_teid_gre_key": "0x00007f05 0x00007f07"}},
		{toEPS, "MME>AMF", "Forward Relocation Response", fields{
			"gtpv2.teid": "0x00002c01", "gtpv2.cause": "16", "gtpv2.ebi": "5 6 7", "gtpv2.f_teid_gre_key": "0x00006c01 0x00005f01 0x00005f02",
		}},
		{toEPS, "SMF>UPF", "PFCP Session Modification Request", fields{
			"pfcp.qfi_value": "0x01 0x02 0x03", "pfcp.gtpu_ext_hdr_del.pdu_sess_cont": "1 1", "pfcp.smreq_flags.sndem": "1 1 1",
			"pfcp.outer_hdr_creation.teid": "0x00005f01 0x00005f02 0x00005b01 0x00005b02 0x00005b03",
		}},
		{toEPS, "AMF>gNB", "HandoverCommand", fields{
			"ngap.NASSecurityParametersFromNGRAN": "07", "ngap.pDUSessionID": "1 2", "ngap.gTP_TEID": "00004f01 00004f02",
			"ngap.qosFlowIdentifier": "1 2 3", "lte-rrc.handoverCommandMessage": "200000",
		}},
		{toEPS, "gNB>UPF", "G-PDU", fields{"gtp.teid": "0x00004f01 0x00004f01 0x00004f02", qfi: "1 2 3", "data.data": payloads}},
		{toEPS, "SGW>eNB", "G-PDU", fields{"gtp.teid": "0x00007f05 0x00007f05 0x00007f07", qfi: "", "data.data": payloads}},
		{toEPS, "gNB>UPF", "End Marker", fields{"gtp.teid": "0x00004f01 0x00004f02", qfi: "1 3"}},
		{toEPS, "SGW>eNB", "End Marker", fields{"gtp.teid": "0x00007f05 0x00007f07", qfi: ""}},
		{toEPS, "MME>SGW", "Modify Bearer Request", fields{"gtpv2.ebi": "5 6 7", "gtpv2.f_teid_gre_key": "0x00007a05 0x00007a06 0x00007a07"}},
		{toEPS, "AMF>gNB", "UEContextReleaseCommand", fields{"ngap.radioNetwork": "2"}}, // successful handover

		{to5GS, "eNB>MME", "HandoverRequired", fields{"s1ap.HandoverType": "5", "s1ap.radioNetwork": timeCritical, "ngap.e_RAB_ID": "5 6 7"}},
		{to5GS, "MME>AMF", "Forward Relocation Request", withConnections(fields{
			"gtpv2.mm_context_kasme": nativeKASME, "gtpv2.mm_context_nh": nativeNH, "gtpv2.mm_context_ncc": "3", "gtpv2.mm_context_ksi_a": "1",
			"gtpv2.reprefi": "0 0 1", "gtpv2.gnodeb_id": "9482241", "gtpv2.5gs_tac": "65578", "gtpv2.CauseRadioNetwork": timeCritical,
		})},
		{to5GS, "AMF>gNB", "HandoverRequest", fields{
			"ngap.HandoverType": "2", "ngap.radioNetwork": timeCritical,
			"ngap.nextHopNH": temporaryKgNB, "ngap.nextHopChainingCount": "0", "ngap.NewSecurityContextInd": "0", "ngap.NAS_PDU": nasContainer,
			"ngap.pDUSessionID": "1 2", "ngap.PDUSessionType": "2 0", "ngap.qosFlowIdentifier": "1 2 1 3", "ngap.fiveQI": "9 8 5 1",
			"ngap.e_RAB_ID": "5 5 6 7 5 6 7", // the flows', then the container's
			"ngap.pDUSessionAggregateMaximumBitRateDL": "1000000000 2000000", "ngap.pDUSessionAggregateMaximumBitRateUL": "200000000 1000000",
			"ngap.guaranteedFlowBitRateDL": "64500", "ngap.maximumFlowBitRateUL": "64500",
			"ngap.priorityLevelARP": "9 9 9 2", "ngap.pre_emptionCapability": "0 0 0 1", "ngap.pre_emptionVulnerability": "1 1 1 0",
			"ngap.aMFRegionID": "ca", "ngap.aMFSetID": "fe40", "ngap.aMFPointer": "54", // 0x3f9 and 0x15, left-aligned
			"ngap.PLMNIdentity": "991932", // the last E-UTRAN PLMN, for Return Preferred
		}},
		{to5GS, "SMF>UPF", "PFCP Session Modification Request", fields{
			"pfcp.qfi_value": "0x01 0x03", "pfcp.outer_hdr_creation.teid": "0x00001f01 0x00001f02 0x00001a01 0x00001a02 0x00001a02",
		}},
		{to5GS, "AMF>MME", "Forward Relocation Response", fields{
			"gtpv2.teid": "0x00006c01", "gtpv2.cause": "16", "gtpv2.ebi": "5 6 7", "gtpv2.f_teid_gre_key": "0x00002c01 0x00004f03 0x00004f04",
		}},
		{to5GS, "MME>eNB", "HandoverCommand", fields{"s1ap.e_RAB_ID": "5 7", "s1ap.dL_gTP_TEID": "00005f03 00005f04"}},
		{to5GS, "eNB>SGW", "G-PDU", fields{"gtp.teid": "0x00005f03 0x00005f03 0x00005f04", qfi: "", "data.data": payloads}},
		{to5GS, "UPF>gNB", "G-PDU", fields{"gtp.teid": "0x00001f01 0x00001f01 0x00001f02", qfi: "1 1 3", "data.data": payloads}},
		{to5GS, "UPF>gNB", "End Marker", fields{"gtp.teid": "0x00001f01 0x00001f02", qfi: "1 3"}},

		{"idle-to-eps", "MME>AMF", "Context Request", oldGUTI},
		{"idle-to-eps", "AMF>MME", "Context Response", withConnections(fields{"gtpv2.mm_context_kasme": kasmeAfterIdle, "gtpv2.mm_context_nh": "", "gtpv2.cause": "16"})},
		{"idle-to-eps", "SMF>UPF", "PFCP Session Modification Request", fields{
			"pfcp.outer_hdr_creation.teid": "0x00005b01 0x00005b02 0x00005b03", "pfcp.smreq_flags.sndem": "",
		}},
		{"idle-to-eps", "MME>AMF", "Context Acknowledge", fields{"gtpv2.teid": "0x00002c01", "gtpv2.cause": "16"}},

		{"idle-to-5gs", "gNB>AMF", "InitialUEMessage", fields{"nas_5gs.amf_region_id": "202", "nas_5gs.amf_set_id": "1017", "nas_5gs.amf_pointer": "21", "nas_5gs.5g_tmsi": "3237998081"}},
		{"idle-to-5gs", "AMF>MME", "Context Request", oldGUTI},
		{"idle-to-5gs", "MME>AMF", "Context Response", withConnections(fields{"gtpv2.mm_context_kasme": nativeKASME, "gtpv2.reprefi": "0 0 1", "gtpv2.cause": "16"})},

		{"rejected-to-eps", "MME>AMF", "Forward Relocation Response", fields{"gtpv2.cause": "81", "gtpv2.CauseRadioNetwork": "12"}}, // no radio resources in the target cell
		{"partial-to-eps", "MME>AMF", "Forward Relocation Response", fields{"gtpv2.ebi": "5 6"}},
		{"partial-to-eps", "MME>SGW", "Delete Bearer Command", fields{"gtpv2.ebi": "7"}},
		{"direct-to-eps", "AMF>gNB", "HandoverCommand", fields{"ngap.e_RAB_ID": "5 7", "ngap.gTP_TEID": "00007f05 00007f07"}},
		{"direct-to-eps", "gNB>eNB", "G-PDU", fields{"gtp.teid": "0x00007f05 0x00007f05 0x00007f07", qfi: ""}},
		{"non-ip-to-eps", "MME>eNB", "HandoverRequest", fields{"s1ap.BearerType": "0"}},
		{"emergency-to-eps", "AMF>MME", "Forward Relocation Request", fields{"e212.imsi": "", "gtpv2.mm_context_unipa": "0", "gtpv2.mm_context_unc": "0"}},
		{"emergency-to-eps", "MME>eNB", "HandoverRequest", fields{"s1ap.encryptionAlgorithms": "0000", "s1ap.integrityProtectionAlgorithms": "0000"}},

		{"buffered-to-eps", "AMF>MME", "Context Response", fields{"gtpv2.bdwi": "0 0 1"}},
		{"buffered-to-eps", "MME>AMF", "Context Acknowledge", fields{"gtpv2.ebi": "5 6 7", "gtpv2.f_teid_interface_type": "23 23 23"}},
		{"buffered-to-5gs", "AMF>MME", "Context Acknowledge", fields{"gtpv2.ebi": "5 6 7", "gtpv2.f_teid_interface_type": "23 23 23"}},
		{"buffered-to-5gs", "MME>SGW", "Modify Bearer Request", fields{"gtpv2.f_teid_interface_type": "0 0 0"}},
		{"buffered-to-5gs", "UPF>gNB", "G-PDU", fields{qfi: "1 1 1 3"}},
		{"reroute-to-5gs", "AMF>MME", "Context Acknowledge", fields{"gtpv2.cause": "124 16"}},
		{"validated-to-eps", "MME>AMF", "Context Request", fields{"e212.imsi": "999123000000001", "gtpv2.msv": "1"}},
		{"bearer-status-to-eps", "eNB>MME", "InitialUEMessage", fields{"nas_eps.emm.ebi5": "1", "nas_eps.emm.ebi6": "1", "nas_eps.emm.ebi7": "0"}},
		{"bearer-status-to-eps", "MME>SGW", "Delete Bearer Command", fields{"gtpv2.ebi": "7"}},
		{"attach-to-eps", "MME>AMF", "Identification Request", fields{"gtpv2.complete_req_msg_type": "0"}},
		{"attach-to-eps", "AMF>MME", "Identification Response", fields{"e212.imsi": "999123000000001", "gtpv2.mm_context_kasme": kasmeAfterIdle}},
		{"attach-to-5gs", "MME>AMF", "Identification Response", fields{"e212.imsi": "999123000000001", "gtpv2.mm_context_kasme": nativeKASME}},
		{"no-n26-to-eps", "SGW>SMF", "Create Session Request", fields{"gtpv2.hi": "1 1", "gsm_a.gm.sm.pco.pdu_session_id": "1 2"}},
		{"no-n26-to-eps", "SMF>SGW", "Create Session Response", fields{
			"gtpv2.pdn_addr_and_prefix.ipv4": "198.51.100.1 198.51.100.2", "gtpv2.bearer_qos_label_qci": "9 5",
		}},
		{"no-n26-to-5gs", "SMF>SGW", "Delete Bearer Request", fields{"gtpv2.ebi": "5 6", "gtpv2.cause": "15 15"}},

		{"srvcc", "AMF>MME", "Forward Relocation Request", fields{
			"e212.imsi": "999123000000001", "gtpv2.5srhoi": "1", "gtpv2.mm_context_kasme": kasmeSRVCC, "gtpv2.apn": "",
			"gtpv2.rnc_id": "35", "gtpv2.stn_sr": "915155550591f9", "ranap.targetCellId": "2293761",
		}},
		{"srvcc", "MME>MSC", "SRVCC PS to CS Request", fields{
			"e212.imsi": "999123000000001", "gtpv2.rnc_id": "35", "gtpv2.stn_sr": "915155550591f9",
			"gtpv2.cksrvcc": "edac3d392984cfa75b8ee20c8c111694", "gtpv2.iksrvcc": "bec49ea3fbe1786ec0e5811f32c9d945",
		}},
		{"srvcc-cancelled", "MME>MSC", "SRVCC PS to CS Cancel Notification", fields{"e212.imsi": "999123000000001", "gtpv2.srvcc_cause": "2"}},
		{"srvcc-refused", "MME>AMF", "Forward Relocation Response", fields{"gtpv2.cause": "81", "gtpv2.srvcc_cause": "7"}},
		{"srvcc", "AMF>gNB", "HandoverCommand", fields{"ngap.HandoverType": "3", "ngap.NASSecurityParametersFromNGRAN": "07"}},
	}
}
