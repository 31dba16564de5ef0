package apdu

import "github.com/remplictl/rempli/actors/dlms/internal/axdr"

// Answer is what became of one item.
type Answer struct {
	Result Result
	Value  axdr.Value
}

// Response is an APDU of GET, SET or ACTION from a meter.
type Response struct {
	Header
	Answers []Answer
	Block   Block
}

// Encode makes the APDU.
func (p *Response) Encode() []byte {
	data := p.append(responseOffset, responseForms)
	if p.Part == Whole || p.Part == Last {
		data = p.appendAnswers(data)
	}
	switch p.Part {
	case Slice:
		return p.Block.append(data, p.Service == Get)
	case Next, Last:
		return axdr.AppendNumber(data, uint64(p.Block.Number), 4)
	}
	return data
}

func (p *Response) appendAnswers(to []byte) []byte {
	to = p.appendCount(to, len(p.Answers))
	for _, a := range p.Answers {
		switch {
		case p.Service == Set:
			to = append(to, byte(a.Result))
		case p.Service == Get && a.Result != Success:
			to = append(to, 1, byte(a.Result))
		case p.Service == Get:
			to = a.Value.Append(append(to, 0))
		case a.Value.Tag == axdr.Null:
			to = append(to, byte(a.Result), 0)
		default:
			to = a.Value.Append(append(to, byte(a.Result), 1, 0))
		}
	}
	return to
}

func (p *Response) readAnswers(r *axdr.Reader) {
	for range p.readCount(r) {
		var a Answer
		if p.Service != Get {
			a.Result = Result(r.Byte())
		}
		switch {
		case p.Service == Set, p.Service == Action && !r.Flag():
		case r.Flag():
			a.Result = Result(r.Byte())
		default:
			a.Value = r.Value()
		}
		p.Answers = append(p.Answers, a)
	}
}

// Body is what the blocks of a long response add up to.
func (p *Response) Body() []byte {
	if p.Service == Get && !p.List {
		return p.Answers[0].Value.Append(nil)
	}
	return p.appendAnswers(nil)
}

// SetBody is the reverse of Body.
func (p *Response) SetBody(body []byte) error {
	r := axdr.NewReader(body)
	if p.Service == Get && !p.List {
		p.Answers = []Answer{{Value: r.Value()}}
	} else {
		p.readAnswers(r)
	}
	return r.End()
}

// DecodeResponse keeps slices of data.
func DecodeResponse(data []byte) (*Response, error) {
	r := axdr.NewReader(data)
	p := &Response{Header: readHeader(r, responseOffset, responseForms)}
	if p.Part == Whole || p.Part == Last {
		p.readAnswers(r)
	}
	switch p.Part {
	case Slice:
		p.Block = readBlock(r, p.Service == Get)
	case Next, Last:
		p.Block.Number = uint32(r.Number(4))
	}
	return p, r.End()
}
