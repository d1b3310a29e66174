"""The words of issue trackers, in the languages that people run them in.

Each list has English, then Spanish, French, German, Portuguese, Polish, Italian, Dutch, Russian, Japanese, Chinese
and Korean, where they differ. Case, accents and punctuation do not count.
"""

import functools
import re
import unicodedata

_ACCENTS = re.compile("[\u0300-\u036f]")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")


def folded(text: str) -> str:
    """In lower case, without accents, and with full-width digits and brackets as plain ones."""
    if text.isascii():
        return text.lower()
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold())))


@functools.lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """The folded words alone, a space between each two."""
    return " ".join(re.findall(r"[^\W_]+", folded(_CAMEL.sub(" ", text[:200])).replace("#", " no ")))


def _phrases(text: str) -> frozenset[str]:
    return frozenset(map(words_of, text.split(",")))


# Headings
CREATED = _phrases(
    """created at utc, created on, date open, open date, date raised, raised, raised on, date logged, logged,
    logged on, filed, filed on, date filed, creation time, creation ts, creada, creado, fecha de creación, création,
    créé, créée, créé le, date de création, erstellt, erstellt am, erstellungsdatum, erstelldatum, angelegt,
    angelegt am, criado, criada, criado em, data de criação, data da criação, utworzono, utworzony, utworzone,
    data utworzenia, creato, creati, data di creazione, aangemaakt, aangemaakt op, создано, дата создания, 作成日,
    作成日時, 作成済み, 起票日, 登録日, 発生日, 発見日, 検出日, 创建日期, 创建时间, 创建于, 已创建, 建立日期,
    建立時間, 建立於, 생성일, 만듦, 등록"""
)
RESOLVED = _phrases(
    """resolved, resolved date, resolved at, resolved on, date resolved, resolution date, resolutiondate, closed,
    closed at, closed at utc, closed on, closed date, close date, date closed, fixed, fixed on, date fixed,
    fixed date, completed, completed at, resuelta, resuelto, cerrada, cerrado, fecha de resolución, fecha de cierre,
    résolu, résolue, fermé, date de résolution, date de fermeture, date de clôture, erledigt, gelöst, geschlossen,
    geschlossen am, abschlussdatum, lösungsdatum, resolvido, resolvida, concluído, fechado, data de fechamento,
    data de resolução, rozwiązane, rozwiązano, zamknięte, data zamknięcia, data rozwiązania, risolto, chiuso,
    opgelost, gesloten, дата решения, закрыта, 解決日, 解決済み, 終了日, 完了日, 已解决, 解决日期, 解决时间,
    关闭日期, 结束日期, 해결일"""
)
OTHER_DATE = _phrases(
    """updated, updated at, updated at utc, updated on, last updated, changed, changed date, modified,
    last modified, last viewed, due, due date, deadline, target date, status category changed, state change date,
    release date, actualizada, actualizado, fecha de cambio, mise à jour, mis à jour, échéance,
    date de modification, aktualisiert, geändert, änderungsdatum, fälligkeitsdatum, abgabedatum, atualizado,
    alterado em, zaktualizowano, data modyfikacji, aggiornato, bijgewerkt, обновлено, 更新日, 更新日時, 期日, 期限,
    已更新, 更新日期, 更新于, 更新时间, 到期日, 변경일"""
)
DATE = _phrases("fecha, datum, data, дата, 日付, 日時, 年月日, 日期, 날짜")
TYPE = _phrases(
    """type, issue type, issuetype, work item type, work type, item type, ticket type, tracker, kind, tipo,
    tipo de incidencia, tipo de elemento de trabajo, tipo de actividad, type de ticket, type de demande,
    type d'élément de travail, typ, vorgangstyp, arbeitselementtyp, arbeitsaufgabentyp, tipo de item,
    tipo de pendência, tipo de problema, tipo de item de trabalho, typ zgłoszenia, typ zagadnienia, typ problemu,
    typ elementu roboczego, tipo di ticket, tipo ticket, тип, тип задачи, трекер, トラッカー, 課題タイプ, 種別,
    作業項目の種類, 问题类型, 事务类型, 类型, 跟踪, 工作项类型, 追蹤標籤, 議題類型, 이슈 유형, 유형"""
)
LABELS = _phrases(
    """labels, label, tags, etiquetas, étiquettes, stichwörter, rótulos, etykiety, etichette, метки, ラベル, タグ,
    标签, 標籤, 레이블"""
)
RESOLUTION = _phrases(
    """resolution, state reason, reason, resolved reason, resolución, motivo, raison, lösung, grund, resolução,
    rozwiązanie, risoluzione, oplossing, резолюция, решение, 解決状況, 完了理由, 理由, 解决结果, 解决方案, 解決方案,
    해결책"""
)
STATUS = _phrases(
    """status, state, estado, état, statut, zustand, situação, stan, stato, статус, ステータス, 状態, 状态, 狀態,
    상태"""
)
KEY = _phrases(
    """key, issue key, work item key, id, iid, issue id, bug id, defect id, ticket, ticket id, ref, clave,
    clave de incidencia, clé, clé de ticket, schlüssel, vorgangsschlüssel, chave, chave da item, chave do item,
    klucz, klucz zgłoszenia, chiave, ключ, キー, 課題キー, 问题关键字, 关键字, 키"""
)
SUMMARY = _phrases(
    """summary, title, subject, resumen, asunto, título, résumé, sujet, titre, zusammenfassung, thema, titel,
    resumo, podsumowanie, temat, tytuł, riepilogo, тема, 要約, 題名, 件名, タイトル, 概要, 主题, 标题, 요약, 제목"""
)
PRIORITY = _phrases(
    """priority, severity, prioridad, priorité, priorität, prioridade, priorytet, priorità, prioriteit, приоритет,
    優先度, 优先级, 優先權, 우선순위"""
)
PULL_REQUEST = _phrases("pull request, is pull request, merge request")
FAILURES = _phrases(
    """fallos, fallas, errores, defectos, défauts, défaillances, anomalies, erreurs, fehler, ausfälle, anzahl,
    falhas, erros, defeitos, błędy, awarie, errori, fouten, ошибки, バグ数, 障害数, 件数, 不具合数, 検出数, 缺陷数,
    故障数"""
)
PERIODS = {
    word: unit
    for unit, words in {
        "weeks": "week, wk, cw, semana, semaine, woche, kw, tydzień, settimana, неделя, 週, 周",
        "months": "month, mes, mois, monat, miesiąc, mese, maand, месяц, 月, 月份, 年月",
        "days": "day, día, jour, tag, dzień, giorno, dag, день, 日, 天",
        "sprints": "sprint",
        "iterations": "iteration",
        "quarters": "quarter",
        "years": "year",
        "periods": "period, interval, período, période, okres, 期間",
    }.items()
    for word in _phrases(words)
}

# What a row is. A type needs only to contain a word of BUG or INCIDENT; a label must contain one of BUG.
BUG = _phrases(
    """bug, bugs, defect, defects, incident, regression, defecto, bogue, anomalie, défaut, fehler, defeito, błąd,
    usterka, difetto, дефект, баг, ошибка, バグ, 不具合, 障害, 欠陥, 缺陷, 故障, 错误, 錯誤, 臭蟲, 버그, 결함"""
)
INCIDENT = _phrases(
    """error, fault, failure, problem, anomaly, outage, fallo, falla, incidente, problema, erreur, problème,
    störung, vorfall, defekt, erro, falha, incydent, awaria, errore, fout, инцидент, インシデント, エラー, 事件"""
)
OTHER_WORK = _phrases(
    """task, sub task, subtask, story, user story, epic, feature, new feature, feature request, enhancement,
    improvement, change request, support, question, documentation, test case, requirement, pull request"""
)
ANY_ISSUE = _phrases("issue, ticket")
NO_FAULT = _phrases(
    """duplicate, duplicated, dup, invalid, not a bug, notabug, not a defect, not a problem, not an issue, no bug,
    works as designed, working as designed, as designed, by design, works as intended, working as intended,
    rejected, duplicado, duplicada, no válido, no válida, inválido, inválida, rechazada, rechazado, no es un error,
    doublon, en double, dupliqué, invalide, non valide, rejeté, duplikat, ungültig, kein fehler, abgewiesen,
    abgelehnt, rejeitada, rejeitado, não é um bug, nieprawidłowe, odrzucony, odrzucone, duplicato, rifiutato,
    duplicaat, дубликат, отклонена, 重複, 却下, 無効, 仕様通り, 仕様どおり, 重复, 无效, 已拒绝, 设计如此, 중복"""
)
TOTALS = _phrases(
    """total, totals, grand total, subtotal, sub total, sum, sums, average, mean, total general, suma, somme, summe,
    gesamt, gesamtergebnis, total geral, soma, razem, totale, totaal, итого, 合計, 総計, 小計, 計, 合计, 总计, 합계"""
)

# Where a bug stands.
REOPENED = _phrases(
    """reopened, re opened, reopen, reabierta, reabierto, rouvert, réouvert, erneut geöffnet, wiedereröffnet, reaberto,
    reaberta, ponownie otwarte, 再オープン, 重新打开"""
)
OPEN = _phrases(
    """open, opened, new, to do, backlog, active, assigned, in progress, in review, confirmed, unresolved, abierta,
    abierto, nueva, en curso, por hacer, sin resolver, ouvert, nouveau, en cours, à faire, non résolu, offen, neu,
    in arbeit, zu erledigen, nicht erledigt, aberto, novo, em andamento, não resolvido, otwarte, nowy, w toku,
    nierozwiązane, オープン, 新規, 進行中, 未対応, 未解決, 打开, 新建, 进行中, 待办, 未解决"""
)
CLOSED = _phrases(
    """closed, resolved, done, fixed, verified, completed, cerrada, cerrado, resuelta, resuelto, finalizada, fermé,
    résolu, terminé, geschlossen, erledigt, gelöst, fertig, fechado, resolvido, concluído, zamknięte, zamknięty,
    rozwiązane, gotowe, クローズ, 終了, 解決, 解決済み, 完了, 已关闭, 已解决, 完成"""
)
