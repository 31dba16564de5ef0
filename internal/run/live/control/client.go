package control

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"
)

// maxAnswerBytes is above the tree of the largest topology.
const maxAnswerBytes = 1 << 30

// direct uses no proxy and follows no redirection, so that the token goes only where it was meant to.
var direct = &http.Client{
	Transport:     &http.Transport{DialContext: (&net.Dialer{Timeout: 5 * time.Second}).DialContext, DisableKeepAlives: true},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Client calls one network's API.
type Client struct {
	Address string // host:port
	Token   string
}

// Call is a GET if body is nil, and otherwise a POST. The network's own errors are a [*Refusal].
func (c *Client) Call(ctx context.Context, call string, body, answer any) error {
	method, content := http.MethodGet, &bytes.Buffer{}
	if body != nil {
		method = http.MethodPost
		if err := json.NewEncoder(content).Encode(body); err != nil {
			return err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, "http://"+c.Address+prefix+call, content)
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	response, err := direct.Do(request)
	if err != nil {
		return fmt.Errorf("no live network answers at %s: %w", c.Address, errors.Unwrap(err))
	}
	defer response.Body.Close()
	refusal := &Refusal{Code: response.StatusCode}
	if refusal.Code != http.StatusOK {
		answer = refusal
	}
	if err := json.NewDecoder(io.LimitReader(response.Body, maxAnswerBytes)).Decode(answer); err != nil {
		return fmt.Errorf("%s answers %q, but not as a live network does (%w)", c.Address, response.Status, err)
	} else if refusal.Code != http.StatusOK {
		return refusal
	}
	return nil
}

// Ping returns the ID of the run. It does not show the token, since anything may be listening there.
func (c *Client) Ping(ctx context.Context) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	var answer pong
	err := (&Client{Address: c.Address}).Call(ctx, "ping", nil, &answer)
	if err == nil && answer.ID == "" {
		err = fmt.Errorf("what answers at %s is not a live network", c.Address)
	}
	return answer.ID, err
}
