; The Rubik's cube, with its 12 quarter turns.
;
; One action is one step of the environment. The state is the colour of each
; facelet, so a partial goal can name any set of stickers. A turn moves 20
; stickers of any colours at once, which takes conditional effects.
(define (domain cube)
  (:requirements :strips :typing :conditional-effects)
  (:types colour facelet quarter-turn)
  (:predicates
    (carries ?move - quarter-turn ?from ?to - facelet) ; never changes
    (shows ?place - facelet ?sticker - colour))

  ; Where a sticker replaces one of the same colour, the fact is both deleted
  ; and added. PDDL deletes first, so it stays true.
  (:action turn
    :parameters (?move - quarter-turn)
    :precondition (and)
    :effect (forall (?from ?to - facelet ?sticker - colour)
              (when (and (carries ?move ?from ?to) (shows ?from ?sticker))
                (and (not (shows ?from ?sticker)) (shows ?to ?sticker))))))
