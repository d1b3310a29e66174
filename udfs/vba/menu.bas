Option Explicit
Option Private Module

' Every button of the ribbon. Its tag is the choice.
Public Sub SrelClicked(control As Object)
    Dim bridge As New SrelBridge, answer As Variant
    On Error GoTo failed
    answer = bridge.Perform(control.Tag)
    Select Case answer(LBound(answer))
        Case "workbook": Application.Workbooks.Open answer(UBound(answer))
        Case "page": ThisWorkbook.FollowHyperlink answer(UBound(answer))
        Case Else: MsgBox answer(UBound(answer)), vbExclamation, "srel-xl"
    End Select
    Exit Sub
failed:
    MsgBox bridge.Reason("srel-xl could not do that", Err.Description), vbExclamation, "srel-xl"
End Sub
