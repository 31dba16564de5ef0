package server

import (
	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
)

// maxTransfer is the most that the blocks of a request or response may add up to. A whole load profile has a sixth of it.
const maxTransfer = 1 << 20

var needs = map[apdu.Service]uint32{apdu.Get: apdu.CanGet, apdu.Set: apdu.CanSet, apdu.Action: apdu.CanAction}

// transfer is a request that is arriving in blocks, or a response that is leaving in them.
type transfer struct {
	service apdu.Service
	request *apdu.Request // nil for a response
	number  uint32        // of the latest block
	data    []byte        // received so far, or still to send
}

// serve answers a plain APDU with one of room bytes at most.
func (s *Server) serve(a *association, plain []byte, room int) []byte {
	request, err := apdu.DecodeRequest(plain)
	if err != nil {
		return apdu.Malformed.Encode()
	} else if a.Conformance&needs[request.Service] == 0 {
		return apdu.NotNegotiated.Encode()
	}
	// Only the right next block keeps a transfer going.
	t := a.transfer
	a.transfer = nil
	switch request.Part {
	case apdu.Whole:
		return s.respond(a, request, room)
	case apdu.First:
		t = &transfer{service: request.Service, request: request}
	}
	inbound := request.Part != apdu.Next
	switch {
	case t == nil || t.service != request.Service || inbound != (t.request != nil):
		if request.Service == apdu.Set {
			return abort(request, apdu.NoLongSet)
		}
		return abort(request, apdu.NoLongGet)
	case inbound && request.Block.Number == t.number+1:
		return s.takeBlock(a, t, request, room)
	case !inbound && request.Block.Number == t.number:
		return a.sendBlock(t, request.Invoke, room)
	case request.Service == apdu.Action:
		return abort(request, apdu.OtherReason)
	}
	return abort(request, apdu.WrongBlockNumber)
}

// abort ends a transfer with a failure.
func abort(request *apdu.Request, why apdu.Result) []byte {
	parts := map[apdu.Service]apdu.Part{apdu.Get: apdu.Slice, apdu.Set: apdu.Last, apdu.Action: apdu.Whole}
	response := apdu.Response{
		Header:  apdu.Header{Service: request.Service, Form: apdu.Form{Part: parts[request.Service]}, Invoke: request.Invoke},
		Answers: []apdu.Answer{{Result: why}}, Block: apdu.Block{Last: true, Number: request.Block.Number, Failure: why},
	}
	return response.Encode()
}

func (s *Server) takeBlock(a *association, t *transfer, request *apdu.Request, room int) []byte {
	t.number, t.data = t.number+1, append(t.data, request.Block.Data...)
	if len(t.data) > maxTransfer {
		return abort(request, apdu.OtherReason)
	} else if !request.Block.Last {
		a.transfer = t
		response := apdu.Response{Header: apdu.Header{Service: t.service, Form: apdu.Form{Part: apdu.Next}, Invoke: request.Invoke}, Block: request.Block}
		return response.Encode()
	}
	r, whole := axdr.NewReader(t.data), t.request
	if whole.ReadValues(r); r.End() != nil {
		return abort(request, apdu.WrongType)
	}
	if whole.Part, whole.Invoke, whole.Block = apdu.Whole, request.Invoke, request.Block; whole.Service == apdu.Set {
		whole.Part = apdu.Last
	}
	return s.respond(a, whole, room)
}

func (s *Server) respond(a *association, request *apdu.Request, room int) []byte {
	response, size := &apdu.Response{Header: request.Header, Block: request.Block}, 0
	for i := range request.Items {
		answer := s.serveItem(a, request.Service, &request.Items[i])
		if response.Answers = append(response.Answers, answer); request.List {
			if size += len(answer.Value.Append(nil)); size > maxTransfer {
				return abort(request, apdu.OtherReason)
			}
		}
	}
	if whole := response.Encode(); len(whole) <= room {
		return whole
	}
	if request.Service == apdu.Get && a.Conformance&apdu.CanGetBlocks != 0 || request.Service == apdu.Action && a.Conformance&apdu.CanActionBlocks != 0 {
		return a.sendBlock(&transfer{service: request.Service, data: response.Body()}, request.Invoke, room)
	}
	return apdu.TooLong.Encode()
}

func (s *Server) serveItem(a *association, service apdu.Service, item *apdu.Item) apdu.Answer {
	if a.challenge != nil {
		return s.checkProof(a, service, item)
	}
	return s.Device.Serve(&a.Client, service, item)
}

func (a *association) sendBlock(t *transfer, invoke byte, room int) []byte {
	length := min(len(t.data), room-apdu.BlockOverhead)
	t.number++
	response := apdu.Response{
		Header: apdu.Header{Service: t.service, Form: apdu.Form{Part: apdu.Slice}, Invoke: invoke},
		Block:  apdu.Block{Last: length == len(t.data), Number: t.number, Data: t.data[:length]},
	}
	if t.data = t.data[length:]; len(t.data) > 0 {
		a.transfer = t
	}
	return response.Encode()
}
