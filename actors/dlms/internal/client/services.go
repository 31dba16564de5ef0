package client

import (
	"fmt"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
)

// Do asks for a service on the items, as a list if there are several and in
// blocks if need be. then gets a value for each; any refusal ends the session.
func (s *Session) Do(service apdu.Service, items []apdu.Item, then func([]axdr.Value) error) {
	request := &apdu.Request{Header: apdu.Header{Service: service, Form: apdu.Form{Part: apdu.Whole, List: len(items) > 1}, Invoke: invoke}, Items: items}
	c := &call{Session: s, header: request.Header, items: len(items), done: then}
	if whole := request.Encode(); len(whole) <= s.room || service == apdu.Get {
		c.exchange(whole)
		return
	}
	request.Part, c.unsent = apdu.First, request.AppendValues(nil)
	c.sendBlock(request)
}

// call is one service under way.
type call struct {
	*Session
	header           apdu.Header
	items            int
	done             func([]axdr.Value) error
	unsent, received []byte
	blocksSent       uint32
	blocksReceived   uint32
}

func (c *call) exchange(plain []byte) { c.send(c.protect(c.style(), plain), c.take) }

func (c *call) followUp(part apdu.Part) *apdu.Request {
	return &apdu.Request{Header: apdu.Header{Service: c.header.Service, Form: apdu.Form{Part: part}, Invoke: invoke}}
}

func (c *call) sendBlock(request *apdu.Request) {
	const longerLength = 2
	length := min(len(c.unsent), max(c.room-len(request.Encode())-longerLength, 0))
	c.blocksSent++
	request.Block = apdu.Block{Last: length == len(c.unsent), Number: c.blocksSent, Data: c.unsent[:length]}
	c.unsent = c.unsent[length:]
	c.exchange(request.Encode())
}

func (c *call) take(answer []byte) error {
	plain, err := c.unprotect(answer)
	if err != nil {
		return err
	}
	response, err := apdu.DecodeResponse(plain)
	switch {
	case err != nil || response.Service != c.header.Service || response.Invoke != invoke:
		return axdr.ErrMalformed
	case response.Part == apdu.Next && len(c.unsent) > 0 && response.Block.Number == c.blocksSent:
		c.sendBlock(c.followUp(apdu.Slice))
		return nil
	case response.Part == apdu.Slice:
		return c.takeBlock(response.Block)
	}
	return c.finish(response.Answers)
}

func (c *call) takeBlock(block apdu.Block) error {
	if c.blocksReceived++; block.Failure != apdu.Success {
		return fmt.Errorf("%w: result %d", ErrRefused, block.Failure)
	} else if block.Number != c.blocksReceived {
		return axdr.ErrMalformed
	}
	if c.received = append(c.received, block.Data...); !block.Last {
		next := c.followUp(apdu.Next)
		next.Block.Number = block.Number
		c.exchange(next.Encode())
		return nil
	}
	whole := &apdu.Response{Header: c.header}
	if err := whole.SetBody(c.received); err != nil {
		return err
	}
	return c.finish(whole.Answers)
}

func (c *call) finish(answers []apdu.Answer) error {
	values := make([]axdr.Value, len(answers))
	for i, answer := range answers {
		if values[i] = answer.Value; answer.Result != apdu.Success {
			return fmt.Errorf("%w: result %d", ErrRefused, answer.Result)
		}
	}
	if len(values) != c.items {
		return axdr.ErrMalformed
	}
	return c.done(values)
}
