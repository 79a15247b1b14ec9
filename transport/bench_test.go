package transport_test

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/transport"
)

const inFlight = 64

// modifyBearer returns the exchange with which an MME switches a bearer's path.
func modifyBearer() (*gtpv2.ModifyBearerRequest, *gtpv2.ModifyBearerResponse) {
	header := gtpv2.Header{TEID: 1}
	enodeb := &gtpv2.FTEID{TEID: 2, IPv4: alice.Addr()}
	request := &gtpv2.ModifyBearerRequest{Header: header, BearerContexts: []gtpv2.ModifyBearerRequestBearerContext{{EBI: 5, S1UENodeBFTEID: enodeb}}}
	response := &gtpv2.ModifyBearerResponse{Header: header, Cause: accepted, BearerContexts: []gtpv2.ModifyBearerResponseBearerContext{{EBI: 5, Cause: accepted}}}
	return request, response
}

// BenchmarkTransactions has 64 requests in flight between two sockets on
// loopback. It alternates with a bare echo of the same datagram, so that both
// see the same machine, and reports the rate of each and their ratio.
func BenchmarkTransactions(b *testing.B) {
	b.Run("gtpv2", func(b *testing.B) {
		request, response := modifyBearer()
		server := startGTPv2(b, loopback(b, "127.0.0.1"), transport.GTPv2Config{Handler: func(context.Context, *gtpIn) gtpv2.Message { return response }})
		client := startGTPv2(b, loopback(b, "127.0.0.1"), transport.GTPv2Config{})
		compare[gtpv2.Message](b, client, server.Addr(), request)
	})
	b.Run("pfcp", func(b *testing.B) {
		request := &pfcp.SessionModificationRequest{Header: pfcp.Header{SEID: 1}, UpdateFARs: []pfcp.UpdateFAR{{FARID: 1, ApplyAction: &pfcp.ApplyAction{FORW: true}}}}
		response := &pfcp.SessionModificationResponse{Header: pfcp.Header{SEID: 1}, Cause: pfcp.CauseRequestAccepted}
		server := startPFCP(b, loopback(b, "127.0.0.1"), transport.PFCPConfig{Handler: func(context.Context, *pfcpIn) pfcp.Message { return response }})
		client := startPFCP(b, loopback(b, "127.0.0.1"), transport.PFCPConfig{})
		compare[pfcp.Message](b, client, server.Addr(), request)
	})
}

func compare[M codec.Message](b *testing.B, client *transport.Endpoint[M], server netip.AddrPort, request M) {
	const round = 20_000
	bare := startEcho(b, encode(b, request))
	var ours, theirs time.Duration
	b.ReportAllocs()
	b.ResetTimer()
	for left := b.N; left > 0; left -= round {
		start := time.Now()
		transact(b, client, server, request, min(left, round))
		ours += time.Since(start)

		start = time.Now()
		bare(min(left, round))
		theirs += time.Since(start)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(b.N)/ours.Seconds(), "transactions/s")
	b.ReportMetric(float64(b.N)/theirs.Seconds(), "echoes/s")
	b.ReportMetric(100*theirs.Seconds()/ours.Seconds(), "%-of-echo")
}

// transact makes count requests, from a goroutine for each one in flight.
func transact[M codec.Message](tb testing.TB, client *transport.Endpoint[M], server netip.AddrPort, request M, count int) {
	var begun atomic.Int64
	var callers sync.WaitGroup
	ctx := tb.Context()
	for range inFlight {
		callers.Go(func() {
			for begun.Add(1) <= int64(count) {
				if _, err := client.Request(ctx, server, request); err != nil {
					tb.Error(err)
					return
				}
			}
		})
	}
	callers.Wait()
}

// startEcho returns a function that has count datagrams echoed. It is the least
// that Go can do: one goroutine on each side, with no matching and no allocation.
func startEcho(b *testing.B, payload []byte) func(count int) {
	server, client := loopback(b, "127.0.0.1"), loopback(b, "127.0.0.1")
	go func() {
		buffer := make([]byte, 2048)
		for {
			n, from, err := server.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			if _, err := server.WriteToUDPAddrPort(buffer[:n], from); err != nil {
				return
			}
		}
	}()
	to, buffer := server.LocalAddr().(*net.UDPAddr).AddrPort(), make([]byte, 2048)
	return func(count int) {
		check(b, client.SetReadDeadline(time.Now().Add(time.Minute)))
		for sent, echoed := 0, 0; echoed < count; echoed++ {
			for ; sent < min(count, echoed+inFlight); sent++ {
				if _, err := client.WriteToUDPAddrPort(payload, to); err != nil {
					b.Fatal(err)
				}
			}
			if _, _, err := client.ReadFromUDPAddrPort(buffer); err != nil {
				b.Fatal(err)
			}
		}
	}
}

// BenchmarkCachedReplies reports how much a server's heap grows with its cache.
func BenchmarkCachedReplies(b *testing.B) {
	request, response := modifyBearer()
	// A wrapped socket has one receive buffer, where a plain one would add more under load.
	wrapped := func() net.PacketConn { return struct{ net.PacketConn }{loopback(b, "127.0.0.1")} }
	for _, count := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			var grown, counted int
			for b.Loop() {
				server := startGTPv2(b, wrapped(), transport.GTPv2Config{
					Handler: func(context.Context, *gtpIn) gtpv2.Message { return response },
					Options: transport.Options{CacheTime: time.Hour},
				})
				client := startGTPv2(b, wrapped(), transport.GTPv2Config{})
				before := heapInUse()
				transact[gtpv2.Message](b, client, server.Addr(), request, count)
				grown, counted = heapInUse()-before, server.Stats().CacheBytes
				equal(b, "cached", server.Stats().Cached, count)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(len(encode(b, response))), "B/message")
			b.ReportMetric(float64(grown), "heap-B")
			b.ReportMetric(float64(grown)/float64(count), "heap-B/reply")
			b.ReportMetric(float64(counted), "CacheBytes")
		})
	}
}
