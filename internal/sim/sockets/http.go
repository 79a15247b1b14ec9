package sockets

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/mapping/nsmf"
)

// This file carries Nsmf on HTTP/2 without TLS, from the AMF's address to the SMF's.

// httpTimeout outlasts the SMF's own requests to the UPF, with their retries.
const httpTimeout = 30 * time.Second

// sbi is the AMF's client and the SMF's server.
type sbi struct {
	network *network
	client  *http.Client
	server  *http.Server
}

func (n *network) openSBI() (*sbi, error) {
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(n.addressOf(n.world.NsmfServer(), sim.NsmfPort)))
	if err != nil {
		return nil, fmt.Errorf("the %v: %w", n.world.NsmfServer(), err)
	}
	var onlyHTTP2 http.Protocols
	onlyHTTP2.SetUnencryptedHTTP2(true)
	dialer := net.Dialer{LocalAddr: net.TCPAddrFromAddrPort(n.addressOf(sim.AMF, 0))}

	s := &sbi{network: n}
	s.client = &http.Client{Timeout: httpTimeout, Transport: &http.Transport{Protocols: &onlyHTTP2, DialContext: dialer.DialContext}}
	s.server = &http.Server{Protocols: &onlyHTTP2, Handler: s, ReadTimeout: httpTimeout}
	n.busy.Go(func() { _ = s.server.Serve(listener) }) // It ends with Close.
	return s, nil
}

func (s *sbi) Close() error {
	s.client.CloseIdleConnections()
	return s.server.Close()
}

func (s *sbi) record(from, to sim.Role, m *sim.Nsmf) {
	s.network.world.Record(sim.Record{From: from, To: to, Protocol: "nsmf", Octets: m.Content, Message: m})
}

func (s *sbi) request(m *sim.Nsmf, done func(sim.Answer)) {
	s.record(sim.AMF, s.network.world.NsmfServer(), m)
	s.network.bridge().aside(func() func() {
		response, err := s.post(m)
		return func() {
			if err != nil {
				s.network.world.Fail(fmt.Errorf("%s: %w", m.MessageName(), err))
				done(sim.Answer{})
				return
			}
			s.record(s.network.world.NsmfServer(), sim.AMF, response)
			done(sim.Answer{Message: response})
		}
	})
}

func (s *sbi) post(m *sim.Nsmf) (*sim.Nsmf, error) {
	r, err := s.client.Post(m.URL, m.ContentType, bytes.NewReader(m.Content))
	if err != nil {
		return nil, err
	}
	content, err := readContent(r.Body)
	response := &sim.Nsmf{
		URL: m.URL, Call: m.Call, Status: r.StatusCode,
		Location: r.Header.Get("Location"), ContentType: r.Header.Get("Content-Type"), Content: content,
	}
	return response, errors.Join(err, r.Body.Close())
}

// readContent takes enough for nsmf.ReadBody to see that a body is too large.
func readContent(r io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(r, nsmf.MaxSize+1)) }

// ServeHTTP hands a request to the world, and waits until the SMF has answered.
func (s *sbi) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodPost {
		w.WriteHeader(http.StatusMethodNotAllowed)
		return
	}
	content, err := readContent(r.Body)
	if err != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	request := &sim.Nsmf{URL: "http://" + r.Host + r.URL.Path, ContentType: r.Header.Get("Content-Type"), Content: content}
	answers := make(chan sim.Message, 1)
	world := s.network.world
	world.Post(func() {
		answer := func(m sim.Message, _ func(sim.Message)) { answers <- m }
		world.Receive(world.NsmfServer(), &sim.Exchange{From: sim.AMF, Message: request, Answer: answer})
	})
	select {
	case m := <-answers:
		write(w, m)
	case <-r.Context().Done():
	}
}

func write(w http.ResponseWriter, m sim.Message) {
	response, ok := m.(*sim.Nsmf)
	if !ok {
		w.WriteHeader(http.StatusInternalServerError)
		return
	}
	for name, value := range map[string]string{"Content-Type": response.ContentType, "Location": response.Location} {
		if value != "" {
			w.Header().Set(name, value)
		}
	}
	w.WriteHeader(response.Status)
	_, _ = w.Write(response.Content) // The client reports what it does not get.
}
