;;; Run by `cargo xtask editors', beside leak.sfun.  -*- lexical-binding: t -*-

(defun sfun-test-wait (what is-done)
  (let ((deadline (+ (float-time) 60)))
    (while (not (funcall is-done))
      (when (> (float-time) deadline) (error "Emacs: no %s" what))
      (accept-process-output nil 0.05))))

(find-file "leak.sfun")
;; Eglot connects after the next command, and a batch session runs none.
(run-hooks 'post-command-hook)
(sfun-test-wait "server" #'eglot-current-server)
(sfun-test-wait "diagnostic" (lambda () (flymake-start) (flymake-diagnostics)))

(let* ((server (eglot-current-server))
       (leak (car (flymake-diagnostics)))
       (underlined (buffer-substring-no-properties (flymake-diagnostic-beg leak)
                                                   (flymake-diagnostic-end leak))))
  (unless (and (equal underlined "protect fee Low")
               (string-match-p "cannot make it Low" (flymake-diagnostic-text leak)))
    (error "Emacs: wrong diagnostic on %S" underlined))
  (write-region (number-to-string (process-id (jsonrpc--process server))) nil "server.pid")
  ;; This fails unless the server takes the null parameters that Eglot gives `shutdown'.
  (eglot-shutdown server nil 60))

(message "Emacs: ok")
